//! Bindings of the search for occlusions.

use numpy::PyReadonlyArray1;
use pyo3::prelude::*;

use super::call::detached;
use crate::occlusion::{self, BeatLoad};

/// The columns of the beats that count, in order of time.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct PyLoads<'py> {
    time_s: PyReadonlyArray1<'py, f64>,
    p_max_mmhg: PyReadonlyArray1<'py, f64>,
    edp_mmhg: PyReadonlyArray1<'py, f64>,
    edv: PyReadonlyArray1<'py, f64>,
    loop_width: PyReadonlyArray1<'py, f64>,
}

impl PyLoads<'_> {
    fn convert(&self) -> Vec<BeatLoad> {
        let (time_s, peak_mmhg) = (self.time_s.as_array(), self.p_max_mmhg.as_array());
        let (edp_mmhg, edv) = (self.edp_mmhg.as_array(), self.edv.as_array());
        let width = self.loop_width.as_array();
        let beat = |row| BeatLoad {
            row,
            time_s: time_s[row],
            peak_mmhg: peak_mmhg[row],
            edp_mmhg: edp_mmhg[row],
            edv: edv[row],
            width: width[row],
        };
        (0..time_s.len()).map(beat).collect()
    }
}

/// The first and the last row of each run of rising load, or else of falling load.
#[pyfunction]
fn occlusions(py: Python<'_>, beats: PyLoads<'_>, rising: bool) -> PyResult<Vec<[usize; 2]>> {
    let beats = beats.convert();
    let find = if rising { occlusion::rising_runs } else { occlusion::falling_runs };
    detached(py, || Ok(find(&beats)))
}

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_function(wrap_pyfunction!(occlusions, module)?)
}
