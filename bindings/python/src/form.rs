//! What a text came as, and which mixtures of texts are likely slips.

use crate::foreign::support;
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use std::fmt;

/// An argument, or one of its items.
#[derive(Clone, Copy)]
pub(crate) struct Name(pub(crate) &'static str, pub(crate) Option<usize>);

impl fmt::Display for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.0)?;
        self.1.map_or(Ok(()), |number| write!(f, "[{number}]"))
    }
}

/// What the letters came as. Of several texts, the greatest kind speaks for all.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Kind {
    /// Its width is the least that holds its letters.
    List,
    Array,
    Str,
    Bytes,
}

impl Kind {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::List => "list",
            Self::Array => "array",
            Self::Str => "str",
            Self::Bytes => "bytes",
        }
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Form {
    pub(crate) kind: Kind,
    /// Bytes per letter.
    pub(crate) width: usize,
    /// Whether it, or one of the texts that it speaks for, came as a str that is not ASCII.
    pub(crate) is_beyond_ascii: bool,
    /// The same for an array of single bytes, which may well be UTF-8.
    is_byte_array: bool,
}

impl Form {
    pub(crate) fn new(kind: Kind, width: usize) -> Self {
        Self { kind, width, is_beyond_ascii: false, is_byte_array: kind == Kind::Array && width == 1 }
    }

    pub(crate) fn with_width(self, width: usize) -> Self {
        Self { width, ..self }
    }

    /// The form that speaks for both.
    pub(crate) fn join(self, other: Self) -> Self {
        Self {
            kind: self.kind.max(other.kind),
            width: self.width.max(other.width),
            is_beyond_ascii: self.is_beyond_ascii || other.is_beyond_ascii,
            is_byte_array: self.is_byte_array || other.is_byte_array,
        }
    }

    pub(crate) fn greatest_letter(self) -> u64 {
        u64::MAX >> (64 - 8 * self.width)
    }
}

/// Looks for slips among the texts that one call compares with `others`. It warns at most once.
pub(crate) struct Beside<'py> {
    py: Python<'py>,
    others: &'static str,
    has_warned: bool,
}

impl<'py> Beside<'py> {
    pub(crate) fn new(py: Python<'py>, others: &'static str) -> Self {
        Self { py, others, has_warned: false }
    }

    /// `name` has the form `own`, and the others have `other`.
    pub(crate) fn check(&mut self, name: Name, own: Form, other: Form) -> PyResult<()> {
        let others = self.others;
        match (own.kind, other.kind) {
            (Kind::Str, Kind::Bytes) => {
                Err(PyTypeError::new_err(format!("{name} is a str, beside bytes in {others}; encode it first")))
            }
            (Kind::Bytes, Kind::Str) => {
                Err(PyTypeError::new_err(format!("{name} is bytes, beside a str in {others}; decode it first")))
            }
            (Kind::Bytes, _) | (_, Kind::Bytes) if own.width != other.width => Err(PyValueError::new_err(format!(
                "{name} has letter_size {}, beside {} in {others}, and one of them is bytes; see numpy.frombuffer",
                own.width, other.width
            ))),
            _ if self.has_warned => Ok(()),
            _ if own.is_beyond_ascii && other.is_byte_array => self.warn(name.0, others),
            _ if own.is_byte_array && other.is_beyond_ascii => self.warn(others, name.0),
            _ => Ok(()),
        }
    }

    fn warn(&mut self, with_str: &str, with_array: &str) -> PyResult<()> {
        self.has_warned = true;
        let message = format!(
            "a str in {with_str} is not ASCII, and its code points are compared with an array of single bytes in \
             {with_array}; if those are UTF-8, write text.encode(), and if not, text.encode('latin-1')"
        );
        support!(self.py, warn(message)).map(drop)
    }
}
