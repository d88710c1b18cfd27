//! `make bench`: the shared library beside its peers, as Markdown tables. Answers are compared
//! wherever a peer gives one, and a difference is fatal.

mod abi;
mod align;
mod approximate;
mod baseline;
mod catalog;
mod cliffs;
mod construction;
mod genomes;
mod images;
mod inputs;
mod longest;
mod lookup;
mod measure;
mod near_copies;
mod oracle;
mod peers;
mod pillar;
mod queries;
mod repeats;
mod scale;
mod searcher;
mod streams;
mod variants;

use inputs::Inputs;

type Section = (&'static str, fn(&Inputs));

const SECTIONS: &[Section] = &[
    ("size", construction::size),
    ("build", construction::speed),
    ("baseline", baseline::index),
    ("baseline-catalog", baseline::catalog),
    ("baseline-streams", baseline::streams),
    ("lce", pillar::lce),
    ("ipm", pillar::ipm),
    ("cpm", pillar::cpm),
    ("find", queries::find),
    ("periods", queries::periods),
    ("catalog", catalog::real),
    ("catalog-streams", catalog::streamed),
    ("reads", catalog::reads),
    ("hard-catalog", catalog::hard),
    ("pairs", lookup::pairs),
    ("count", lookup::count),
    ("repeats", repeats::real),
    ("variants", variants::beside_plain_calls),
    ("images", images::saved),
    ("longest", longest::unrelated),
    ("streams", streams::genomes),
    ("hard-streams", streams::hard),
    ("limits", streams::limits),
    ("approximate", approximate::typical),
    ("error-rates", approximate::error_rates),
    ("hard-approximate", approximate::periodic),
    ("cliffs", cliffs::nearly_periodic),
    ("searcher", searcher::many),
    ("align", align::bacterial),
    ("trade-off", scale::trade_off),
    ("growth", scale::growth),
    ("near-copies", near_copies::others),
    ("near-streams", near_copies::streamed),
    // These are last, as the arrays that they share take 5 GB until the program ends.
    ("pangenome", near_copies::pangenome),
    ("pangenome-lookups", near_copies::lookups),
];

fn main() {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let only: Vec<&str> = arguments.iter().filter_map(|argument| argument.strip_prefix("--only=")).collect();
    let files: Vec<&String> = arguments.iter().filter(|argument| !argument.starts_with("--only=")).collect();
    if let Some(name) = only.iter().find(|&name| SECTIONS.iter().all(|(known, _)| known != name)) {
        let known: Vec<_> = SECTIONS.iter().map(|(name, _)| name).collect();
        inputs::fail(&format!("there is no section {name}; there are {known:?}"));
    }
    let inputs = if files.is_empty() { Inputs::corpus() } else { Inputs::from_files(&files) };
    println!("Kernels: {}.", abi::kernels());
    SECTIONS.iter().filter(|(name, _)| only.is_empty() || only.contains(name)).for_each(|(_, run)| run(&inputs));
}
