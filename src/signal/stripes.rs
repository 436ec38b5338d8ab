//! Runs a recursive filter forward and backward over a long signal, in SIMD lanes.
//!
//! Such a filter waits for its own last output, so the signal is cut into stripes that run side by
//! side. Each stripe starts early enough for its transient to die out below rounding error.

use super::butterworth::{Running, Section};
use crate::simd::*;

/// One AVX2 register. With two, the states and the coefficients no longer fit in the registers.
pub const STRIPES: usize = 4;

/// A sample of each stripe, which never straddles two cache lines.
#[derive(Debug, Clone, Copy, Default)]
#[repr(align(32))]
pub struct Row([f64; STRIPES]);

/// From one stripe to the next. Samples move between stripes and rows in squares of four by four.
pub fn stride_of(len: usize) -> usize {
    len / STRIPES / 4 * 4
}

/// Filters overlapping stripes of `source`, whose sample `lead` is the first of `out`. The signal
/// ends at `end`, where the backward pass starts.
pub fn stripes(
    pairs: &[[Section; 2]],
    source: &[f64],
    end: usize,
    lead: usize,
    out: &mut [f64],
    rows: &mut Vec<Row>,
) {
    let stride = stride_of(out.len());
    let len = out.len() - (STRIPES - 1) * stride + 2 * lead;
    rows.resize(len.max(rows.len()), Row::default());
    let (rows, first, others) = (&mut rows[..len], &pairs[0], &pairs[1..]);
    vectorized!(simd => forward_into_rows(simd, first, source, stride, rows));
    for pair in others {
        vectorized!(simd => in_place(simd, pair, rows[0], rows.iter_mut()));
    }
    for lane in (0..STRIPES).filter(|lane| end - lane * stride < len) {
        let last = end - lane * stride - 1;
        let held = rows[last].0[lane];
        rows[last..].iter_mut().for_each(|row| row.0[lane] = held);
    }
    for pair in others {
        vectorized!(simd => in_place(simd, pair, rows[len - 1], rows[lead..].iter_mut().rev()));
    }
    vectorized!(simd => backward_from_rows(simd, first, &rows[lead..], stride, out));
}

/// The first pass also gathers the stripes, so that it computes while it waits for memory.
#[inline(always)]
fn forward_into_rows<S: Simd>(
    simd: S,
    pair: &[Section; 2],
    source: &[f64],
    stride: usize,
    rows: &mut [Row],
) {
    let across = |i: usize| std::array::from_fn(|lane| source[lane * stride + i]);
    let mut filter = Running::settled(pair, Quad::load_array(simd, across(0)));
    let (squares, rest) = rows.as_chunks_mut::<4>();
    let stripe = |lane: usize| &source[lane * stride..].as_chunks().0[..squares.len()];
    let (a, b, c, d) = (stripe(0), stripe(1), stripe(2), stripe(3));
    for (i, square) in squares.iter_mut().enumerate() {
        let mut fours = [Quad::splat(simd, 0.0); 4];
        for (four, samples) in fours.iter_mut().zip([a[i], b[i], c[i], d[i]]) {
            *four = Quad::load_array(simd, samples);
        }
        for (row, x) in square.iter_mut().zip(transposed(fours)) {
            filter.step(x).store_array(&mut row.0);
        }
    }
    for (row, i) in rest.iter_mut().zip(4 * squares.len()..) {
        filter.step(Quad::load_array(simd, across(i))).store_array(&mut row.0);
    }
}

#[inline(always)]
fn in_place<'a, S: Simd>(
    simd: S,
    pair: &[Section; 2],
    first: Row,
    rows: impl Iterator<Item = &'a mut Row>,
) {
    let mut filter = Running::settled(pair, Quad::load_array(simd, first.0));
    for row in rows {
        filter.step(Quad::load_array(simd, row.0)).store_array(&mut row.0);
    }
}

/// The last pass also puts the stripes end to end. The last stripe takes the spare samples.
#[inline(always)]
fn backward_from_rows<S: Simd>(
    simd: S,
    pair: &[Section; 2],
    rows: &[Row],
    stride: usize,
    out: &mut [f64],
) {
    let mut filter = Running::settled(pair, Quad::load_array(simd, rows[rows.len() - 1].0));
    let ((rows, run_in), (out, spare)) =
        (rows.split_at(stride), out.split_at_mut(STRIPES * stride));
    for (i, row) in run_in.iter().enumerate().rev() {
        let y = filter.step(Quad::load_array(simd, row.0));
        if let Some(x) = spare.get_mut(i) {
            *x = y[STRIPES - 1];
        }
    }
    let squares = rows.as_chunks::<4>().0;
    let (a, rest) = out.as_chunks_mut().0.split_at_mut(squares.len());
    let (b, rest) = rest.split_at_mut(squares.len());
    let (c, d) = rest.split_at_mut(squares.len());
    let d = &mut d[..squares.len()];
    for i in (0..squares.len()).rev() {
        let mut filtered = [Quad::splat(simd, 0.0); 4];
        for k in (0..4).rev() {
            filtered[k] = filter.step(Quad::load_array(simd, squares[i][k].0));
        }
        for (out, four) in
            [&mut a[i], &mut b[i], &mut c[i], &mut d[i]].into_iter().zip(transposed(filtered))
        {
            four.store_array(out);
        }
    }
}
