//! Finds the exports that could run any code outside the panic guard.
//!
//! A body is *guarded* if it is one call, of `guard`, `guard_or` or a function with a guarded body, and working out
//! the arguments runs nothing. A macro could enforce that too, but cbindgen would not see through it.

use syn::{Block, Expr, Item, ItemFn, Meta, Stmt};

const GUARDS: [&str; 2] = ["guard", "guard_or"];
/// The attributes that export a symbol.
const EXPORTING: [&str; 2] = ["no_mangle", "export_name"];

/// Their names, given the text of each source file.
pub fn unguarded_exports(sources: &[String]) -> Vec<String> {
    let files = sources.iter().filter(|text| text.contains("guard") || mentions(text) > 0);
    let items = files.flat_map(|text| syn::parse_file(text).unwrap().items);
    let functions: Vec<_> =
        items.filter_map(|item| if let Item::Fn(found) = item { Some(found) } else { None }).collect();
    let exports: Vec<_> = functions.iter().filter(|function| is_export(function)).collect();
    let unguarded = exports.iter().filter(|export| !is_guarded(&export.block, &functions));
    let mut names: Vec<_> = unguarded.map(|export| export.sig.ident.to_string()).collect();
    if exports.len() != sources.iter().map(|text| mentions(text)).sum::<usize>() {
        names.push("an export that is not a function at the top of its file".into());
    }
    names
}

fn mentions(text: &str) -> usize {
    EXPORTING.iter().map(|attribute| text.matches(attribute).count()).sum()
}

fn is_export(function: &ItemFn) -> bool {
    function
        .attrs
        .iter()
        .any(|attribute| matches!(&attribute.meta, Meta::List(list) if mentions(&list.tokens.to_string()) > 0))
}

fn is_guarded(body: &Block, functions: &[ItemFn]) -> bool {
    let statements: Vec<_> = body.stmts.iter().filter(|statement| !matches!(statement, Stmt::Item(_))).collect();
    match statements[..] {
        [Stmt::Expr(Expr::Unsafe(inner), _)] => is_guarded(&inner.block, functions),
        [Stmt::Expr(Expr::Call(call), _)] if call.args.iter().all(runs_nothing) => {
            let Some(name) = name_of(&call.func) else { return false };
            let mut callees = functions.iter().filter(|function| function.sig.ident == name).peekable();
            GUARDS.contains(&name.as_str())
                || (callees.peek().is_some() && callees.all(|callee| is_guarded(&callee.block, functions)))
        }
        _ => false,
    }
}

/// Only a plain name counts, as a path may lead to another function of that name.
fn name_of(callee: &Expr) -> Option<String> {
    let Expr::Path(callee) = callee else { return None };
    (callee.path.segments.len() == 1).then(|| callee.path.segments[0].ident.to_string())
}

fn runs_nothing(argument: &Expr) -> bool {
    match argument {
        Expr::Closure(_) | Expr::Lit(_) | Expr::Path(_) => true,
        Expr::Reference(reference) => runs_nothing(&reference.expr),
        Expr::Tuple(tuple) => tuple.elems.iter().all(runs_nothing),
        Expr::Call(call) => {
            name_of(&call.func).is_some_and(|name| name == "Some") && call.args.iter().all(runs_nothing)
        }
        _ => false,
    }
}

#[test]
fn code_outside_the_guard_is_found() {
    let helpers = "fn safe(x: u8) { guard(|| work(x)) } fn bare(x: u8) { work(x) }";
    let found = |source: String| unguarded_exports(&[source, helpers.into()]);
    let export = |body: &str| format!("#[unsafe(no_mangle)] extern \"C\" fn f(x: u8) {{ {body} }}");
    for body in ["guard(|| work(x))", "guard_or(0, || work(x))", "unsafe { safe((&x, Some(x))) }"] {
        assert!(found(export(body)).is_empty(), "{body}");
    }
    for body in [
        "work(x)",
        "bare(x)",
        "other::safe(x)",
        "safe(work(x))",
        "guard_or(1 / x, || 0)",
        "work(x); guard(|| Ok(()))",
        "guard(|| Ok(())).max(work(x))",
    ] {
        assert_eq!(found(export(body)), ["f"], "{body}");
    }
    assert_eq!(found(export("work(x)").replace("no_mangle", "export_name = \"g\"")), ["f"]);
    assert_eq!(found(format!("mod inner {{ {} }}", export("work(x)"))).len(), 1);
}
