//! Running code that is not ours: Python functions, finalisers, and the callbacks of other extensions.
//!
//! Up to 3.13, Python ends a daemon thread that wants the GIL during shutdown by unwinding its stack, which
//! would abort in a Rust frame. Any Python code may give up the GIL. So the binding itself reads only built-in
//! types, leaves other values to `pilaster._support`, and goes through [`or_park`] to call that, to wait for the
//! GIL, and to drop what may be the last reference to a caller's object.

use pyo3::ffi;
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use std::hint::black_box;
use std::mem::{ManuallyDrop, transmute};
use std::ptr::null_mut;
use std::time::Duration;

pub(crate) type Object = *mut ffi::PyObject;

/// `pilaster._support`. It is imported beforehand, as a finaliser may not be able to.
static SUPPORT: PyOnceLock<Py<PyModule>> = PyOnceLock::new();

pub(crate) fn prepare(py: Python<'_>) -> PyResult<()> {
    // This library has a Rust runtime of its own, and turns each panic into an exception.
    std::panic::set_hook(Box::new(|_| {}));
    SUPPORT.get_or_try_init(py, || py.import("pilaster._support").map(Bound::unbind)).map(drop)
}

pub(crate) fn support_module(py: Python<'_>) -> &Bound<'_, PyModule> {
    SUPPORT.get(py).expect("the module has been prepared").bind(py)
}

/// A member of `pilaster._support`, or with arguments the result of calling it.
macro_rules! support {
    ($py:expr, $name:ident) => {
        $crate::foreign::support_module($py).getattr(pyo3::intern!($py, stringify!($name)))
    };
    ($py:expr, $name:ident($($argument:expr),*)) => {
        $crate::foreign::support!($py, $name).and_then(|function| {
            $crate::foreign::call(&function, [$(pyo3::IntoPyObjectExt::into_bound_py_any($argument, $py)?),*])
        })
    };
}
pub(crate) use support;

/// If Python unwinds the thread within `enter`, it sleeps until the process ends, as it would in 3.14.
/// `enter` must make its call through a "C-unwind" pointer.
pub(crate) fn or_park<T>(enter: impl FnOnce() -> T) -> T {
    struct Park;
    impl Drop for Park {
        fn drop(&mut self) {
            loop {
                std::thread::sleep(Duration::MAX);
            }
        }
    }
    let park = Park;
    let result = enter();
    std::mem::forget(park);
    result
}

/// Calls a function of Python's C API that takes one pointer and may unwind.
///
/// # Safety
/// That of the function.
pub(crate) unsafe fn enter_python<T>(function: unsafe extern "C" fn(*mut T), argument: *mut T) {
    // SAFETY: the two ABIs differ only in that one may unwind, and the caller's promise.
    unsafe {
        let function: unsafe extern "C-unwind" fn(*mut T) = transmute(black_box(function));
        or_park(|| function(argument));
    }
}

/// Calls a function that may be written in Python. It makes no tuple, which could start the garbage collector.
pub(crate) fn call<'py, const N: usize>(
    function: &Bound<'py, PyAny>,
    arguments: [Bound<'py, PyAny>; N],
) -> PyResult<Held> {
    const { assert!(N <= 3) };
    let [a, b, c, end] = std::array::from_fn(|at| arguments.get(at).map_or(null_mut(), Bound::as_ptr));
    let declared = black_box(ffi::PyObject_CallFunctionObjArgs as unsafe extern "C" fn(Object, ...) -> Object);
    // SAFETY: the two ABIs differ only in that one may unwind. The GIL is held, the objects live, and NULL ends them.
    unsafe {
        let call_with: unsafe extern "C-unwind" fn(Object, ...) -> Object = transmute(declared);
        let result = or_park(|| call_with(function.as_ptr(), a, b, c, end));
        Bound::from_owned_ptr_or_err(function.py(), result).map(Held::new)
    }
}

/// A reference that may be the last, so that dropping it runs a finaliser. It must be dropped with the GIL.
pub(crate) struct Held(ManuallyDrop<Py<PyAny>>);

impl Held {
    pub(crate) fn new(object: Bound<'_, PyAny>) -> Self {
        Self(ManuallyDrop::new(object.unbind()))
    }

    pub(crate) fn bind<'py>(&self, py: Python<'py>) -> &Bound<'py, PyAny> {
        self.0.bind(py)
    }
}

impl Drop for Held {
    fn drop(&mut self) {
        // SAFETY: it owns one reference, and its owners are dropped by Python or on the way back to it.
        unsafe { enter_python(ffi::Py_DecRef, self.0.as_ptr()) }
    }
}
