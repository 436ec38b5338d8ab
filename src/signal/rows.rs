//! Filters and differentiates whole arrays, a recording per row, in pieces on several threads.

use std::sync::{Mutex, PoisonError};

use ndarray::{ArrayView2, ArrayViewMut2};

use super::{Derivative, Lowpass, LowpassScratch};
use crate::error::{Error, Result};
use crate::parallel::Workers;

/// A piece of this many samples takes longer than starting a thread, and fits in cache.
const PIECE: usize = 1 << 17;

/// Fills `out` with the filtered rows.
pub fn filter_rows(
    rows: ArrayView2<f64>,
    lowpass: &Lowpass,
    out: ArrayViewMut2<f64>,
    workers: &mut Workers,
) -> Result<()> {
    let piece = PIECE.next_multiple_of(lowpass.tile());
    in_pieces(rows, out, piece, workers, |scratch: &mut LowpassScratch, row, start, out| {
        lowpass.filter_range(row, start, out, scratch);
    })
}

/// Fills `out` with the derivatives of the rows.
pub fn differentiate_rows(
    rows: ArrayView2<f64>,
    fs: f64,
    rule: Derivative,
    out: ArrayViewMut2<f64>,
    workers: &mut Workers,
) -> Result<()> {
    in_pieces(rows, out, PIECE, workers, |wider: &mut Vec<f64>, row, start, out| {
        let first = start.saturating_sub(Derivative::REACH);
        let view = &row[first..row.len().min(start + out.len() + Derivative::REACH)];
        wider.resize(view.len(), 0.0);
        rule.apply(view, fs, wider);
        out.copy_from_slice(&wider[start - first..][..out.len()]);
    })
}

/// Calls `fill(scratch, row, start, out)` for each piece of each row.
fn in_pieces<S: Default>(
    rows: ArrayView2<f64>,
    out: ArrayViewMut2<f64>,
    piece: usize,
    workers: &mut Workers,
    fill: impl Fn(&mut S, &[f64], usize, &mut [f64]) + Sync,
) -> Result<()> {
    let width = rows.ncols().max(1);
    let (Some(rows), Some(out)) = (rows.to_slice(), out.into_slice()) else {
        return Err(Error::Invalid("the arrays must be contiguous".into()));
    };
    let pieces: Vec<_> = (rows.chunks(width).zip(out.chunks_mut(width)))
        .flat_map(|(row, out)| {
            let starts = (0..).step_by(piece);
            starts.zip(out.chunks_mut(piece)).map(move |(start, out)| (row, start, Mutex::new(out)))
        })
        .collect();
    let job = |scratch: &mut S, i: usize| {
        let (row, start, out) = &pieces[i];
        fill(scratch, row, *start, &mut out.lock().unwrap_or_else(PoisonError::into_inner));
    };
    workers.feed(pieces.len(), S::default, job, drop)
}
