//! The whole job: pressure in, a row per beat out.
//!
//! A recording is worked through in fixed, overlapping blocks. They are the same at any thread
//! count, so the results are too.

mod block;
mod plan;
mod table;

use ndarray::ArrayView1;

pub use plan::{Plan, Request};
pub use table::{FitColumns, Table};

use crate::error::Result;
use crate::parallel::Workers;
use crate::settings::Settings;

/// The table of beats, and the settings with all that was found from the recording filled in.
pub fn measure<'a>(
    pressure: ArrayView1<'a, f64>,
    ecg: Option<ArrayView1<'a, f64>>,
    request: &'a Request,
    workers: &mut Workers,
) -> Result<(Table, Settings)> {
    let plan = Plan::new(pressure, ecg, request, workers)?;
    let mut table = Table::new(&request.methods);
    let job = |scratch: &mut block::Scratch, i| block::measure(&plan, i, scratch);
    workers.feed(plan.blocks(), block::Scratch::default, job, |part| table.append(&part))?;
    Ok((table, plan.settings))
}
