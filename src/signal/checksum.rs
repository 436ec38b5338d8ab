//! Checksums, which tell whether samples were changed after they were measured.

use std::ops::Range;

use fearless_simd::u64x8;
use ndarray::ArrayView1;

use crate::simd::*;
use crate::view::{Part, contiguous};

/// Each piece of this many samples has a checksum, so a short span is checked without the rest.
const PIECE_SAMPLES: usize = 4096;
/// Sums that run side by side, to fill the SIMD registers.
const LANES: usize = 8;
/// A sum is rotated by this many bits before each sample, which makes their order count.
const TURN: u32 = 7;

/// The numbers of the pieces that start within these samples.
pub fn pieces_starting_in(samples: Range<usize>) -> Range<usize> {
    samples.start.div_ceil(PIECE_SAMPLES)..samples.end.div_ceil(PIECE_SAMPLES)
}

/// The numbers of the pieces that hold any of these samples.
pub fn pieces_touching(samples: Range<usize>) -> Range<usize> {
    samples.start / PIECE_SAMPLES..samples.end.div_ceil(PIECE_SAMPLES)
}

/// The checksum of one piece of all the signals. A signal that ends before the piece adds nothing.
pub fn checksum(signals: &[ArrayView1<f64>], piece: usize) -> u64 {
    signals.iter().fold(0, |total, signal| {
        let [start, stop] = [piece, piece + 1].map(|i| signal.len().min(i * PIECE_SAMPLES));
        let part = contiguous(signal.part(start..stop));
        vectorized!(simd => add_samples(simd, total, &part))
    })
}

#[inline(always)]
fn add_samples<S: Simd>(simd: S, total: u64, samples: &[f64]) -> u64 {
    let ((groups, rest), mut sums) = (samples.as_chunks::<LANES>(), u64x8::splat(simd, 0));
    for group in groups {
        sums = (sums << TURN | sums >> (64 - TURN)) + Octet::load_array_ref(simd, group).to_bits();
    }
    let all = sums.to_array().into_iter().chain(rest.iter().map(|x| x.to_bits()));
    all.fold(total, |sum, bits| sum.rotate_left(TURN).wrapping_add(bits))
}

#[cfg(test)]
mod tests {
    use ndarray::{Array1, s};

    use super::*;

    #[test]
    fn a_changed_moved_or_mirrored_sample_changes_the_checksum_of_its_piece_alone() {
        let samples = Array1::from_shape_fn(PIECE_SAMPLES + 21, |i| (i as f64).sin());
        let sums = |samples: &Array1<f64>| [0, 1].map(|piece| checksum(&[samples.view()], piece));
        let changes: [fn(&mut Array1<f64>); 3] = [
            |samples| samples[900] += 1e-9,
            |samples| samples.swap(3, 3 + LANES),
            |samples| samples.slice_mut(s![..PIECE_SAMPLES]).mapv_inplace(|x| -x),
        ];
        for change in changes {
            let mut changed = samples.clone();
            change(&mut changed);
            assert_ne!(sums(&changed)[0], sums(&samples)[0]);
            assert_eq!(sums(&changed)[1], sums(&samples)[1]);
        }
    }
}
