//! Bindings of the reader of LabChart's own files.

use std::fs::File;
use std::path::{Path, PathBuf};

use numpy::{IntoPyArray, PyArray1, PyReadonlyArray1, PyReadwriteArray1};
use pyo3::prelude::*;

use super::call::detached;
use crate::error::{Error, Result};
use crate::reading::adicht::{self, Document};

#[pyclass(frozen, get_all, module = "lusitropy._core")]
struct AdichtUnits {
    step: f64,
    input_unit: String,
    input_prefix: i32,
    is_converted: bool,
    slope: f64,
    offset: f64,
    unit: String,
    prefix: i32,
    points: [String; 4],
}

#[pyclass(frozen, get_all, module = "lusitropy._core")]
struct AdichtChannel {
    position: usize,
    fs: f64,
    samples: u64,
    is_float: bool,
    units: usize,
    setup: Option<usize>,
}

#[pyclass(frozen, module = "lusitropy._core")]
struct AdichtFile {
    path: PathBuf,
    document: Document,
}

fn open(path: &Path) -> Result<File> {
    File::open(path).map_err(|error| Error::Invalid(error.to_string()))
}

#[pymethods]
impl AdichtFile {
    #[new]
    fn new(py: Python<'_>, path: PathBuf) -> PyResult<Self> {
        detached(py, || Ok(Self { document: Document::open(&mut open(&path)?)?, path }))
    }

    fn titles(&self) -> Vec<String> {
        self.document.map.titles.clone()
    }

    fn setups(&self) -> Vec<String> {
        self.document.map.setups.clone()
    }

    fn units(&self) -> Vec<AdichtUnits> {
        let convert = |units: adicht::Units| AdichtUnits {
            step: units.step,
            input_unit: units.input_unit,
            input_prefix: units.input_prefix,
            is_converted: units.is_converted,
            slope: units.slope,
            offset: units.offset,
            unit: units.unit,
            prefix: units.prefix,
            points: units.points,
        };
        self.document.map.units.iter().cloned().map(convert).collect()
    }

    /// Each add-on's name, and the positions of the channels to which its settings are tied.
    fn add_ons(&self) -> Vec<(String, Vec<i32>)> {
        self.document.add_ons.iter().map(|it| (it.name.clone(), it.channels.clone())).collect()
    }

    /// For each block, its start in seconds since 1970 in UTC, and UTC less the local time.
    fn starts(&self) -> Vec<(f64, f64)> {
        let records = self.document.map.records.iter();
        records.map(|record| (record.start_s, record.utc_minus_local_s)).collect()
    }

    fn comments(&self, block: usize) -> Vec<(f64, String)> {
        let comments = self.document.map.records.get(block).into_iter().flat_map(|it| &it.comments);
        comments.map(|comment| (comment.time_s, comment.text.clone())).collect()
    }

    fn channels(&self, block: usize) -> Vec<AdichtChannel> {
        let convert = |channel: &adicht::Channel| AdichtChannel {
            position: channel.position,
            fs: channel.fs,
            samples: channel.samples,
            is_float: channel.is_float,
            units: channel.units,
            setup: channel.setup,
        };
        let channels = self.document.map.records.get(block).into_iter().flat_map(|it| &it.channels);
        channels.map(convert).collect()
    }

    /// The compressed pages of each of a block's channels.
    fn pack<'py>(&self, py: Python<'py>, block: usize) -> PyResult<Vec<Bound<'py, PyArray1<u8>>>> {
        let channels = self.document.map.records.get(block).into_iter().flat_map(|it| &it.channels);
        let packed: Vec<Vec<u8>> = detached(py, || {
            let mut file = open(&self.path)?;
            channels.map(|channel| self.document.pack(&mut file, channel)).collect()
        })?;
        Ok(packed.into_iter().map(|pages| pages.into_pyarray(py)).collect())
    }
}

#[pyfunction]
fn decode_adicht(
    py: Python<'_>,
    packed: PyReadonlyArray1<u8>,
    is_float: bool,
    line: (f64, f64),
    mut values: PyReadwriteArray1<f64>,
) -> PyResult<()> {
    let (packed, values) = (packed.as_slice()?, values.as_slice_mut()?);
    detached(py, || adicht::decode(packed, is_float, line, values))
}

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_class::<AdichtFile>()?;
    module.add_class::<AdichtChannel>()?;
    module.add_class::<AdichtUnits>()?;
    module.add_function(wrap_pyfunction!(decode_adicht, module)?)
}
