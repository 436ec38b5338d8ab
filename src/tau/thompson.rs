//! Thompson et al. (1982): three equally spaced samples fix an exponential with a free floor.
//!
//! `tau = m / ln((P1 - P2) / (P2 - P3))` for samples `m` apart, averaged over every such triple
//! that decays. The curve and its floor are those of the nearest exponential with this tau.

use super::window::TO_EDP;
use super::{Asymptote, Estimate, FitSamples, Method, Status};
use crate::fit::Decay;
use crate::simd::*;
use crate::view::contiguous;

/// A mean of fewer says little.
const MIN_TRIPLES: usize = 3;

pub const METHOD: Method = Method {
    name: "thompson",
    title: "Thompson",
    description: "the mean time constant of the decaying triples of samples {spacing_ms} \
        ms apart",
    source: Some([
        "Thompson et al., 1982",
        "Thompson DS, Waldron CB, Juul SM, Naqvi N, Swanton RH, Coltart DJ, \
        Jenkins BS, Webb-Peploe MM. Analysis of left ventricular pressure during \
        isovolumic relaxation in coronary artery disease. Circulation \
        1982;65:690-697.",
    ]),
    ..Method::windowed(Asymptote::Fitted, TO_EDP, MIN_TRIPLES + 2, estimate)
};

fn estimate(samples: &FitSamples, _: &mut Vec<f64>) -> Result<Estimate, Status> {
    let (p, m) = (samples.pressure, samples.spacing);
    let triples = p.len().saturating_sub(2 * m);
    if triples < MIN_TRIPLES {
        return Err(Status::TooFewSamples);
    }
    let pressure = &*contiguous(p);
    let (p1, p2, p3) = (&pressure[..triples], &pressure[m..][..triples], &pressure[2 * m..]);
    let [total, decaying] = sums!([p1, p2, p3] => {
        let (first, second) = (p1 - p2, p2 - p3);
        // This is positive only for a triple that decays.
        let log = where_positive(second, where_positive(first - second, ln(first / second)));
        [where_positive(log, log.recip()), where_positive(log, 1.0)]
    });
    if decaying < (MIN_TRIPLES as f64).max(triples as f64 / 2.0) {
        return Err(Status::FewTriples);
    }
    Estimate::of(Decay::with_rate(decaying / (m as f64 * total), p))
}
