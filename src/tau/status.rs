//! What became of a fit, and what ended its window.

use crate::codes;
use crate::fit::Failure;

codes! {
    /// Whether a fit gave a tau, or why not.
    Status {
        Ok = "ok": "The fit gave a tau.",
        Incomplete = "incomplete": "The window runs into missing samples or an end of the recording.",
        NoEdp = "no_edp": "The end-diastole that the window depends on was not recorded.",
        LevelNotReached = "level_not_reached": "The pressure did not fall to the level that ends the window.",
        PastRelaxation = "past_relaxation": "The window has a fixed length, and runs past the end of isovolumic relaxation.",
        TooFewSamples = "too_few_samples": "The window holds fewer samples than the method needs.",
        NonPositive = "non_positive": "The pressure, or another value whose logarithm the method takes, is zero or negative.",
        NoDecay = "no_decay": "The best curve rises, is straight, or has a tau longer than a whole beat.",
        FewTriples = "few_decaying_triples": "Fewer than three of Thompson's triples decay, or fewer than half of them.",
        NoConvergence = "no_convergence": "The search for the best curve did not settle.",
        NotSeparable = "not_separable": "The fall is so near to one exponential that damping cannot be told from stiffness.",
        NoPStarMax = "no_p_star_max": "Run backwards, the kinematic model has no peak. Its damping and stiffness are given.",
        Unconfirmed = "unconfirmed": "The stream has not yet seen enough like beats to tell a heart from noise.",
        Interrupted = "interrupted": "The stream saw the next contraction begin while the pressure was still high.",
        Artefact = "artefact": "The stream saw a step, a spike, ringing or a frozen stretch on the fall.",
        Undetermined = "undetermined": "The fall hardly bends within the window, so the best curve heads for a pressure far below any that the ventricle reaches.",
    }
}

impl From<Failure> for Status {
    fn from(failure: Failure) -> Self {
        match failure {
            Failure::NoDecay => Self::NoDecay,
            Failure::NoConvergence => Self::NoConvergence,
        }
    }
}

codes! {
    /// What ended a window.
    EndRule {
        None = "": "There is no window.",
        Level = "level": "The pressure reached the level.",
        Flat = "flat": "The fall was complete above the level, so the window ends where it flattens out.",
        Duration = "duration": "The window has a fixed length.",
        ErrorProfile = "error_profile": "Chun's rule: the line through the climbing error crosses zero here.",
        FallbackZero = "fallback_zero": "The pressure reached zero before Chun's rule gave an end.",
        FallbackNextBeat = "fallback_next_beat": "The next beat came before Chun's rule gave an end.",
        FallbackNoRise = "fallback_no_rise": "The error did not stay above its limit within a period, or before the signal ended.",
        FallbackLate = "fallback_late": "Chun's rule ended after the lowest pressure, so the window ends there.",
        FallbackEarly = "fallback_early": "Chun's rule ended in the upper half of the fall, or within three samples.",
    }
}
