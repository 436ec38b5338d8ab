//! Finds the runs of beats over which the load falls steadily, as in a vena caval occlusion, or
//! rises steadily. A rise is found as a fall of the load turned upside down, so what is said of
//! falls here holds for both.
//!
//! A beat's load is its peak pressure in pulses, plus its EDV in loop widths where there is a
//! volume. Each descent of the smoothed load is a candidate. Its ends are placed on the unsmoothed
//! load, and it must then be told from breathing, a sigh, a step and a slow change of state.
//!
//! A `_PULSES` is a share of the developed pressure before the fall, and a `_SHARE` is a part of
//! the fall. Unless a comment gives a measurement, the value was chosen with the public recordings
//! and simulated occlusions in view.

use crate::signal::{extrema, mean, median, quantile};

/// Fewer beats than this give no relation that is worth fitting.
pub const MIN_BEATS: usize = 6;
/// The baseline is this many beats up to the start, which is more than a breath.
const BASELINE_BEATS: usize = 12;
/// The load is averaged over this many beats to each side, twice, to damp breathing.
const SMOOTHING_BEATS: usize = 2;
/// A descent goes on through any rebound of the smoothed load that is smaller than this.
const MAX_REBOUND_PULSES: f64 = 0.04;
/// A load that falls by less than this in each beat drifts, and is no part of a descent.
const MAX_DRIFT_PULSES: f64 = 0.001;
/// No run reaches across a stretch of this many periods without a usable beat.
const MAX_HOLE_PERIODS: f64 = 10.0;
/// The level that a fall starts from is the median load until this share of the fall is done.
const KNEE_SHARE: f64 = 0.25;
/// A run goes from the last beat within this share of that level, to the first as near its bottom.
const END_SHARE: f64 = 0.02;
/// The fall is at least this many times the scatter of the beats. In ventilated pigs, the falls
/// with breathing reach 2.1 times.
const MIN_FALL_SD: f64 = 4.0;
/// A fall with more than this share in one beat is a step, as when the catheter moves.
const MAX_STEP_SHARE: f64 = 0.6;
/// The middle half of the fall takes at most this many beats. In a slow blood withdrawal in a
/// rat, it took 45.
const MAX_MIDDLE_BEATS: usize = 20;
/// In a fast heart it may take more beats than that, but at most this long.
const MAX_MIDDLE_S: f64 = 5.0;
/// A peak that falls by this much counts however slowly it does so.
const MIN_SLOW_FALL_PULSES: f64 = 0.4;
/// Without a volume, the peak must fall by this much.
const MIN_FALL_PULSES: f64 = 0.1;
/// Up to this fall of the peak, the EDP must fall too, and more than a breath must have been seen.
/// The peak of a mouse's right ventricle fell by 0.17 at a constant EDP and EDV.
const MAX_SHALLOW_FALL_PULSES: f64 = 0.25;
/// Before such a shallow fall, the load was in its lower half for at most this share of the time.
/// In a slow wave it is there for half of the time.
const MAX_LOW_TIME_SHARE: f64 = 1.0 / 3.0;
/// That time is this many times the run's length, which is more than one such wave.
const HISTORY_RUNS: usize = 4;
/// The EDP has fallen, or risen, if it has moved by this much.
const MIN_EDP_CHANGE_PULSES: f64 = 0.01;
/// With a volume, the EDV must fall by this much of a loop's width.
const MIN_EDV_FALL_WIDTHS: f64 = 0.25;
/// In an aortic occlusion the EDV hardly moves, and the smallest volume rises by this much instead.
const MIN_ESV_RISE_WIDTHS: f64 = 0.25;
/// The peak then need only fall by this much.
const MIN_FALL_WITH_VOLUME_PULSES: f64 = 0.05;
/// The usual pulse and width are this quantile of all beats', since occlusions lower the median.
const USUAL_QUANTILE: f64 = 0.75;
/// The standard deviation of normal scatter, in median absolute deviations.
const SD_PER_MAD: f64 = 1.4826;

/// A beat, with NaN for what is not known or should not count.
#[derive(Debug, Clone, Copy)]
pub struct BeatLoad {
    /// Its row in the caller's table.
    pub row: usize,
    /// The time of end-diastole.
    pub time_s: f64,
    /// The highest pressure.
    pub peak_mmhg: f64,
    /// The end-diastolic pressure.
    pub edp_mmhg: f64,
    /// The end-diastolic volume.
    pub edv: f64,
    /// The largest volume less the smallest.
    pub width: f64,
}

/// Which way the load goes.
#[derive(Debug, Clone, Copy, PartialEq)]
enum Direction {
    Falling,
    Rising,
}

impl Direction {
    /// The factor that turns a change in this direction into a fall.
    fn sign(self) -> f64 {
        if self == Self::Falling { 1.0 } else { -1.0 }
    }
}

/// The first and the last row of each run of falling load. The beats must be in order of time.
pub fn falling_runs(beats: &[BeatLoad]) -> Vec<[usize; 2]> {
    find(beats, Direction::Falling)
}

/// The same for rising load. Each stretch between two falling runs is searched by itself, since a
/// release starts from the bottom of its occlusion, and not from the baseline before that.
pub fn rising_runs(beats: &[BeatLoad]) -> Vec<[usize; 2]> {
    let place = |row: usize| beats.partition_point(|beat| beat.row < row);
    let (mut found, mut start) = (Vec::new(), 0);
    for [first, last] in falling_runs(beats) {
        found.extend(find(&beats[start..=place(first)], Direction::Rising));
        start = place(last);
    }
    found.extend(find(&beats[start..], Direction::Rising));
    found
}

/// Where most beats have a loop, the volume has its say. Elsewhere the pressure decides alone.
fn find(beats: &[BeatLoad], direction: Direction) -> Vec<[usize; 2]> {
    let is_known = |beat: &BeatLoad| (beat.time_s + beat.peak_mmhg + beat.edp_mmhg).is_finite();
    let beats: Vec<BeatLoad> = beats.iter().copied().filter(is_known).collect();
    let loops: Vec<BeatLoad> =
        beats.iter().copied().filter(|b| (b.edv + b.width).is_finite()).collect();
    let with_volume = runs(&loops, true, direction);
    let count = |beats: &[BeatLoad], [first, last]: [usize; 2]| {
        beats.partition_point(|b| b.row <= last) - beats.partition_point(|b| b.row < first)
    };
    let lacks_loops = |&run: &[usize; 2]| {
        let next = with_volume.get(with_volume.partition_point(|other| other[1] < run[0]));
        next.is_none_or(|other| other[0] > run[1])
            && count(&loops, run) < MIN_BEATS.max(count(&beats, run) / 2)
    };
    let mut found: Vec<_> =
        runs(&beats, false, direction).into_iter().filter(lacks_loops).collect();
    found.extend(with_volume);
    found.sort_unstable();
    found
}

fn runs(beats: &[BeatLoad], with_volume: bool, direction: Direction) -> Vec<[usize; 2]> {
    let mut intervals: Vec<f64> = beats.windows(2).map(|b| b[1].time_s - b[0].time_s).collect();
    let hole_s = MAX_HOLE_PERIODS * quantile(&mut intervals, 0.5);
    let stretches = beats.chunk_by(|a, b| b.time_s - a.time_s <= hole_s);
    let mut found = Vec::new();
    for beats in stretches.filter(|beats| beats.len() >= MIN_BEATS) {
        let load = Load::of(beats, with_volume, direction);
        let mut first_unclaimed = 0;
        for [top, bottom] in load.descents() {
            if let Some([first, last]) = load.ends(top.max(first_unclaimed), bottom)
                && load.is_occlusion(first_unclaimed, first, last)
            {
                found.push([beats[first].row, beats[last].row]);
                first_unclaimed = last + 1;
            }
        }
    }
    found
}

/// The load of beats that follow one another.
struct Load<'a> {
    beats: &'a [BeatLoad],
    with_volume: bool,
    direction: Direction,
    raw: Vec<f64>,
    /// Without single odd beats.
    clean: Vec<f64>,
    /// Without breathing too.
    smooth: Vec<f64>,
}

impl<'a> Load<'a> {
    fn of(beats: &'a [BeatLoad], with_volume: bool, direction: Direction) -> Self {
        let usual = |of: fn(&BeatLoad) -> f64| quantile(&mut column(beats, of), USUAL_QUANTILE);
        let (pulse, width) = (usual(|b| b.peak_mmhg - b.edp_mmhg), usual(|b| b.width));
        let filling = |beat: &BeatLoad| if with_volume { beat.edv / width } else { 0.0 };
        let raw = column(beats, |beat| direction.sign() * (beat.peak_mmhg / pulse + filling(beat)));
        let clean = sliding::<3>(&raw, median);
        let average =
            |values: &[f64]| sliding::<{ 2 * SMOOTHING_BEATS + 1 }>(values, |near| mean(&*near));
        Self { beats, with_volume, direction, smooth: average(&average(&clean)), raw, clean }
    }

    /// The top and the bottom of each descent. Tilting the load upwards hides its drift.
    fn descents(&self) -> Vec<[usize; 2]> {
        let tilt = |(i, load): (usize, &f64)| load + MAX_DRIFT_PULSES * i as f64;
        let tilted: Vec<f64> = self.smooth.iter().enumerate().map(tilt).collect();
        let turns = extrema(&tilted, MAX_REBOUND_PULSES);
        turns.windows(2).filter(|pair| pair[0].top).map(|pair| [pair[0].at, pair[1].at]).collect()
    }

    /// The last beat at the baseline and the first at the bottom, if enough lie between them.
    fn ends(&self, top: usize, bottom: usize) -> Option<[usize; 2]> {
        let load = &self.clean;
        let reach = load.len().min(bottom + 2 * SMOOTHING_BEATS + 1);
        let lowest = (top..reach).min_by(|&a, &b| load[a].total_cmp(&load[b]))?;
        let last_within = |share: f64, level: f64| {
            let limit = level - share * (level - load[lowest]);
            (top..lowest).rfind(|&i| load[i] >= limit).unwrap_or(top)
        };
        let knee = last_within(KNEE_SHARE, self.smooth[top]);
        let before = &load[(top + 1).saturating_sub(BASELINE_BEATS)..=knee];
        let level = median(&mut before.to_vec()).max(load[knee]);
        let floor = load[lowest] + END_SHARE * (level - load[lowest]);
        let first = last_within(END_SHARE, level);
        let last = (first..=lowest).find(|&i| load[i] <= floor)?;
        (last - first + 1 >= MIN_BEATS).then_some([first, last])
    }

    /// Whether beats `first..=last` are a run. Beats before `first_unclaimed` are in an earlier one.
    fn is_occlusion(&self, first_unclaimed: usize, first: usize, last: usize) -> bool {
        let (before, run) = (baseline(self.beats, first), &self.beats[first..=last]);
        let usual = |of: fn(&BeatLoad) -> f64| median(&mut column(before, of));
        // Falls count from the baseline, since after a sigh the load only comes back to it.
        let (sign, bottom) = (self.direction.sign(), &run[run.len() - 3..]);
        let fall = |of: fn(&BeatLoad) -> f64| sign * (usual(of) - median(&mut column(bottom, of)));
        let pulse = usual(|b| b.peak_mmhg - b.edp_mmhg);
        let peak_fall = fall(|b| b.peak_mmhg) / pulse;
        let is_large = if self.with_volume {
            let width = usual(|b| b.width);
            let afterload_rises = self.direction == Direction::Rising
                && fall(|b| b.edv - b.width) >= MIN_ESV_RISE_WIDTHS * width;
            (fall(|b| b.edv) >= MIN_EDV_FALL_WIDTHS * width || afterload_rises)
                && peak_fall >= MIN_FALL_WITH_VOLUME_PULSES
        } else {
            // Means, since breathing moves the EDP as much as an occlusion does.
            let edp = |beats: &[BeatLoad]| mean(&column(beats, |b| b.edp_mmhg));
            let edp_fall = sign * (edp(before) - edp(&run[run.len() / 2..])) / pulse;
            if peak_fall > MAX_SHALLOW_FALL_PULSES {
                edp_fall > -MIN_EDP_CHANGE_PULSES
            } else {
                peak_fall >= MIN_FALL_PULSES
                    && edp_fall >= MIN_EDP_CHANGE_PULSES
                    && before.len() + run.len() > BASELINE_BEATS
            }
        };
        is_large
            && self.is_steady(first, last)
            && (peak_fall > MAX_SHALLOW_FALL_PULSES || !self.is_wave(first_unclaimed, first, last))
            && (peak_fall >= MIN_SLOW_FALL_PULSES || self.is_quick(first, last))
    }

    /// Whether the fall stands out from the scatter of the beats, and is no step.
    fn is_steady(&self, first: usize, last: usize) -> bool {
        let (before, run) = (baseline(&self.clean, first), &self.clean[first..=last]);
        let seen = first + 1 - before.len()..=last;
        let mut misses: Vec<f64> = seen.map(|i| (self.raw[i] - self.smooth[i]).abs()).collect();
        let fall = median(&mut before.to_vec()) - self.clean[last];
        let max_step = MAX_STEP_SHARE * (self.clean[first] - self.clean[last]);
        fall >= MIN_FALL_SD * SD_PER_MAD * median(&mut misses)
            && run.windows(2).all(|pair| pair[0] - pair[1] <= max_step)
    }

    /// Whether the fall is only the downswing of a slow wave.
    fn is_wave(&self, first_unclaimed: usize, first: usize, last: usize) -> bool {
        let since = first.saturating_sub(HISTORY_RUNS * (last - first)).max(first_unclaimed);
        let history = &self.clean[since..=first];
        let crest = baseline(&self.smooth, first).iter().copied().fold(f64::NAN, f64::max);
        let midway = (crest + self.clean[last]) / 2.0;
        let low = history.iter().filter(|&&load| load < midway).count();
        low as f64 > MAX_LOW_TIME_SHARE * history.len() as f64
    }

    fn is_quick(&self, first: usize, last: usize) -> bool {
        let (high, low) = (self.clean[first], self.clean[last]);
        let is_midway = |load: &&f64| (**load - (high + low) / 2.0).abs() < (high - low) / 4.0;
        let middle = self.clean[first..=last].iter().filter(is_midway).count();
        let period_s = (self.beats[last].time_s - self.beats[first].time_s) / (last - first) as f64;
        middle <= MAX_MIDDLE_BEATS || middle as f64 * period_s <= MAX_MIDDLE_S
    }
}

fn column(beats: &[BeatLoad], of: impl Fn(&BeatLoad) -> f64) -> Vec<f64> {
    beats.iter().map(of).collect()
}

/// The values of the baseline that ends at `last`.
fn baseline<T>(values: &[T], last: usize) -> &[T] {
    &values[(last + 1).saturating_sub(BASELINE_BEATS)..=last]
}

/// A statistic of the `N` values around each one. Beyond the ends, the end's value is repeated.
pub fn sliding<const N: usize>(values: &[f64], of: impl Fn(&mut [f64]) -> f64) -> Vec<f64> {
    let at = |i: usize| values[i.saturating_sub(N / 2).min(values.len() - 1)];
    (0..values.len()).map(|i| of(&mut std::array::from_fn::<_, N, _>(|k| at(i + k)))).collect()
}
