//! Which legacy code page some words are in.

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};

/// The name of the likeliest code page, as web browsers spell it. With few words it is a guess.
pub fn guess(words: &[u8]) -> &'static str {
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(words, true);
    detector.guess(None, Utf8Detection::Deny).name()
}
