//! The whole job: pressure in, a row per beat out.
//!
//! A recording is worked through in fixed, overlapping blocks. They are the same at any thread
//! count, so the results are too.

mod block;
mod closeup;
mod filter;
mod plan;
mod resample;
mod table;
#[cfg(test)]
mod tests;
mod uncertainty;

use std::ops::Range;

use ndarray::ArrayView1;

pub use closeup::Closeup;
pub use plan::{Plan, Request};
pub use table::{FitColumns, Table};
pub use uncertainty::Uncertainty;

use crate::error::Result;
use crate::parallel::Workers;

/// The table of beats, and the plan that it was measured by.
pub fn measure<'a>(
    pressure: ArrayView1<'a, f64>,
    ecg: Option<ArrayView1<'a, f64>>,
    request: &'a Request,
    workers: &mut Workers,
) -> Result<(Table, Plan<'a>)> {
    let plan = Plan::new(pressure, ecg, request, workers)?;
    let mut table = Table::new(&request.methods);
    table.reserve(plan.expected_beats());
    let job = |scratch: &mut block::Scratch, i| block::measure(&plan, i, scratch);
    workers.feed(plan.blocks(), block::Scratch::default, job, |part| table.append(&part))?;
    table.settle_verdicts(plan.settings.accept);
    Ok((table, plan))
}

/// The rows of the beats that peak in `peaks`, among the others of a short stretch of pressure.
pub fn measure_within(
    pressure: ArrayView1<f64>,
    request: &Request,
    peaks: Range<usize>,
) -> Result<Table> {
    let plan = Plan::new(pressure.view(), None, request, &mut Workers::default())?;
    let mut scratch = block::Scratch::default();
    scratch.signals.load(&plan, 0..pressure.len());
    let (mut table, findings, reported) =
        block::rows(&plan, 0..pressure.len(), peaks, &mut scratch);
    let verdicts = findings.verdicts(plan.settings.accept);
    table.reasons = verdicts[reported].iter().map(|&reason| reason as u8).collect();
    Ok(table)
}

/// The uncertainty of every tau. A beat at the edge of a block can come twice.
pub fn uncertainty<'a>(
    pressure: ArrayView1<'a, f64>,
    ecg: Option<ArrayView1<'a, f64>>,
    request: &'a Request,
    seed: u64,
    workers: &mut Workers,
) -> Result<Uncertainty> {
    let mut plan = Plan::new(pressure, ecg, request, workers)?;
    plan.block_margins = uncertainty::BLOCK_MARGINS;
    let mut all = Uncertainty::default();
    let job = |scratch: &mut block::Scratch, i| uncertainty::of_block(&plan, i, seed, scratch);
    workers.feed(plan.blocks(), block::Scratch::default, job, |part| {
        all.peaks.extend(part.peaks);
        all.tau_se_ms.extend(part.tau_se_ms);
        all.ms_per_mmhg.extend(part.ms_per_mmhg);
    })?;
    Ok(all)
}
