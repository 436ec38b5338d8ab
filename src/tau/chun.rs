//! Chun et al. (2005): Weiss's line through ln P, ended where its error starts to climb.
//!
//! The window needs no EDP, so it also serves where the pressure does not come down to one.

use super::weiss::{LINE_SAMPLES, estimate};
use super::{EndRule, EndSearch, Fall, Method, Span, Status};
use crate::settings::Window;

/// The method, whose fit the stream uses too.
pub const METHOD: Method = Method {
    name: "chun",
    title: "Chun",
    window: None,
    locate,
    least_samples: LINE_SAMPLES,
    estimate,
    details: &[],
};

fn locate(fall: &Fall, _: Option<Window>) -> Result<Span, Status> {
    let (beat, trace) = (fall.cycle.beat, fall.cycle.trace);
    if !beat.ended {
        return Err(Status::Incomplete);
    }
    let start = beat.dpdt_min;
    let patience = (start + trace.period as usize).min(trace.pressure.len());
    let (limit, otherwise) = match fall.cycle.next {
        Some(next) if next.foot < patience => (next.foot.max(start) + 1, EndRule::FallbackNextBeat),
        _ => (patience, EndRule::FallbackNoRise),
    };
    let mut search = EndSearch::new(trace.period);
    let samples = &trace.pressure[start..limit];
    for &pressure in samples {
        if pressure.is_nan() || search.push(pressure) {
            break;
        }
    }
    let (count, end_rule) = search.end(&samples[..search.seen()], otherwise)?;
    Ok(Span { start, stop: start + count, end_rule })
}
