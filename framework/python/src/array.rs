//! Vectors to and from NumPy arrays, as copies of their bytes.
//!
//! The crate `numpy` would spare the copies, but it changes the features of faer's dependencies, so that a wheel
//! could reuse none of the optimised kernels of another build.

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::{PyByteArray, PyBytes};

/// An array with a row for each item. Any array of the same numbers in the same order converts to it.
pub struct Array<T>(pub Vec<T>);

/// A number, or a row of numbers.
pub trait Item: Sized {
    const DTYPE: &str;
    const BYTES: usize;
    /// The length of a row; none for a number.
    const COLUMNS: Option<usize> = None;

    fn write(&self, bytes: &mut Vec<u8>);
    fn read(bytes: &[u8]) -> Self;
}

macro_rules! number {
    ($number:ty, $stored:ty, $dtype:literal) => {
        impl Item for $number {
            const DTYPE: &str = $dtype;
            const BYTES: usize = size_of::<$stored>();

            fn write(&self, bytes: &mut Vec<u8>) {
                bytes.extend_from_slice(&(*self as $stored).to_ne_bytes());
            }

            fn read(bytes: &[u8]) -> Self {
                <$stored>::from_ne_bytes(bytes.try_into().expect("the chunks have `BYTES` bytes")) as Self
            }
        }
    };
}

number!(f64, f64, "float64");
number!(i32, i64, "int64");
// Signed in NumPy, where `orders - 1` must not wrap around. So `usize::MAX` is -1 there.
number!(usize, isize, "intp");

impl<T: Item, const N: usize> Item for [T; N] {
    const DTYPE: &str = T::DTYPE;
    const BYTES: usize = N * T::BYTES;
    const COLUMNS: Option<usize> = Some(N);

    fn write(&self, bytes: &mut Vec<u8>) {
        self.iter().for_each(|item| item.write(bytes));
    }

    fn read(bytes: &[u8]) -> Self {
        std::array::from_fn(|column| T::read(&bytes[column * T::BYTES..][..T::BYTES]))
    }
}

impl<T> FromIterator<T> for Array<T> {
    fn from_iter<I: IntoIterator<Item = T>>(items: I) -> Self {
        Self(items.into_iter().collect())
    }
}

impl<'py, T: Item> IntoPyObject<'py> for Array<T> {
    type Target = PyAny;
    type Output = Bound<'py, PyAny>;
    type Error = PyErr;

    fn into_pyobject(self, py: Python<'py>) -> PyResult<Self::Output> {
        let mut bytes = Vec::with_capacity(self.0.len() * T::BYTES);
        self.0.iter().for_each(|item| item.write(&mut bytes));
        let flat =
            py.import("numpy")?.call_method1("frombuffer", (PyByteArray::new(py, &bytes), T::DTYPE))?;
        match T::COLUMNS {
            Some(columns) => flat.call_method1("reshape", (self.0.len(), columns)),
            None => Ok(flat),
        }
    }
}

impl<'py, T: Item> FromPyObject<'_, 'py> for Array<T> {
    type Error = PyErr;

    fn extract(object: Borrowed<'_, 'py, PyAny>) -> PyResult<Self> {
        let array = object.py().import("numpy")?.call_method1("asarray", (object, T::DTYPE))?;
        let bytes = array.call_method0("tobytes")?.cast_into::<PyBytes>()?;
        let rows = bytes.as_bytes().chunks_exact(T::BYTES);
        if !rows.remainder().is_empty() {
            return Err(PyValueError::new_err("the array does not divide into whole rows"));
        }
        Ok(rows.map(T::read).collect())
    }
}
