//! Rust errors as ordinary Python exceptions.

use std::fmt::Display;

use polar_sim::SimError;
use pyo3::exceptions::{PyMemoryError, PyOSError, PyRuntimeError, PyValueError};
use pyo3::prelude::*;

pub fn value_error(cause: impl Display) -> PyErr {
    PyValueError::new_err(cause.to_string())
}

pub fn sim_error(error: SimError) -> PyErr {
    let message = error.to_string();
    match error {
        // Python picks the subclass, such as FileNotFoundError, by the number.
        SimError::Read { cause, .. } | SimError::Write { cause, .. } => match cause.raw_os_error() {
            Some(number) => PyOSError::new_err((number, message)),
            None => std::io::Error::new(cause.kind(), message).into(),
        },
        SimError::Memory { .. } => PyMemoryError::new_err(message),
        SimError::Failed(_) => PyRuntimeError::new_err(message),
        _ => PyValueError::new_err(message),
    }
}
