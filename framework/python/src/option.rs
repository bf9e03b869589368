//! The values of options.

use hpdpg_abi::{Entry, Value};
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use pyo3::types::{PyBool, PyDict, PyInt, PyList, PyString};

pub fn to_python<'py>(py: Python<'py>, value: &Value) -> PyResult<Bound<'py, PyAny>> {
    match value {
        Value::Boolean(value) => value.into_bound_py_any(py),
        Value::Integer(value) => value.into_bound_py_any(py),
        Value::Float(value) => value.into_bound_py_any(py),
        Value::Text(text) => text.as_str().into_bound_py_any(py),
        Value::List(items) => {
            items.iter().map(|item| to_python(py, item)).collect::<PyResult<Vec<_>>>()?.into_bound_py_any(py)
        }
        Value::Table(entries) => {
            let table = PyDict::new(py);
            for Entry { key, value } in entries {
                table.set_item(key.as_str(), to_python(py, value)?)?;
            }
            Ok(table.into_any())
        }
    }
}

/// A `bool`, `int`, `float` or `str`, or a list or dict of such.
pub fn from_python(object: &Bound<'_, PyAny>) -> PyResult<Value> {
    Ok(if object.is_instance_of::<PyBool>() {
        Value::Boolean(object.extract()?)
    } else if object.is_instance_of::<PyInt>() {
        Value::Integer(object.extract()?)
    } else if object.is_instance_of::<PyString>() {
        Value::Text(object.extract::<String>()?.into())
    } else if object.is_instance_of::<PyList>() {
        Value::List(object.try_iter()?.map(|item| from_python(&item?)).collect::<PyResult<_>>()?)
    } else if let Ok(table) = object.cast::<PyDict>() {
        let entry = |(key, value): (Bound<'_, PyAny>, Bound<'_, PyAny>)| {
            Ok(Entry { key: key.str()?.to_string().into(), value: from_python(&value)? })
        };
        Value::Table(table.iter().map(entry).collect::<PyResult<_>>()?)
    } else {
        Value::Float(object.extract()?)
    })
}
