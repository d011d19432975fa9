//! Fits a component whose inputs are independent.
//!
//! Inputs often play one part, as the terms of a sum do. One histogram for them all then has all their
//! draws to go by, and keeps the route through an input that by chance has not been seen to jump.

use super::sample::Sample;
use super::smoothing::{Smoothed, TILT_PRICE, smooth};
use crate::histogram::{Grid, Histogram, mixed, normalised};
use crate::mixture::Product;
use bigjump_dist::vector;
use std::sync::Arc;

/// The most steps of a fit to one input, and to several together.
const STEPS: usize = 8;
const SHARED_STEPS: usize = 20;

/// An input is looked at closely if a mean of its depth is this many standard errors from its plain one.
const NOTABLE: f64 = 2.3;

/// An input that seems plain keeps its old histogram if that costs less log-likelihood a draw than this.
/// It may hold a minor route, which a sample can miss.
const CHEAP: f64 = 0.002;

/// With so many histograms their noise adds up, so each new one is averaged with the old.
const MANY: usize = 50;

/// A sample's edge is not the event's. So this share of what is moved to a histogram's tail is added
/// again, blurred; but no more than the second figure, for all the inputs together.
const BLUR: f64 = 0.15;
const MOST_BLURRED: f64 = 0.2;

/// A sample that is not much larger than this is blurred more.
const SMALL_SAMPLE: f64 = 30.0;

/// Of the explorer's jumps: those like the ones seen, their mirror images, and those of any depth.
const EXPLORED: [f64; 3] = [0.5, 0.1, 0.4];

pub(crate) struct Fitted {
    pub(crate) product: Product,
    /// The gain in log-likelihood over the plain law, less the price of the parameters.
    pub(crate) gain: f64,
}

/// One histogram for several inputs.
struct Shared {
    masses: Vec<f64>,
    /// The gain of each input that it is for.
    gains: Vec<Option<f64>>,
    /// The gain of the whole component, where each input has the better of this and its own histogram.
    gain: f64,
}

/// The product that best fits a `sample` on this `grid`. It may keep parts of an `old` one.
pub(crate) fn fit_product(sample: &Sample, grid: &Arc<Grid>, old: &Product) -> Fitted {
    let refine = |input: usize, start: &[f64]| {
        smooth(grid, start, &sample.seen(grid, [input]), sample.size, STEPS)
    };
    let own = |input| {
        is_notable(sample, grid, input)
            .then(|| refine(input, &grid.plain))
            .filter(|it| it.gain > 0.0)
    };
    let mut alone: Vec<Option<Smoothed>> = (0..sample.rows().len()).map(own).collect();
    drop_chance_finds(&mut alone);
    let shared = best_shared(sample, grid, &alone);
    let gain = shared
        .as_ref()
        .map_or_else(|| alone.iter().flatten().map(|it| it.gain).sum(), |it| it.gain);

    let (mut own_masses, mut members, mut kept) = (Vec::new(), Vec::new(), Vec::new());
    for (input, alone) in alone.into_iter().enumerate() {
        let own_gain = alone.as_ref().map(|it| it.gain);
        // The gain before any price, and the masses unless they are the shared ones.
        let mut best = alone.map(|it| (it.gain + it.price, Some(it.masses)));
        if let Some((shared, gain)) = shared.as_ref().and_then(|it| Some((it, it.gains[input]?))) {
            let refined = refine(input, &shared.masses);
            if own_gain.is_none_or(|own| gain + refined.gain > own) {
                let masses = (refined.gain > 0.0).then_some(refined.masses);
                best = Some((gain + refined.gain + refined.price, masses));
            }
        }
        let least = match &best {
            Some((gain, Some(_))) => *gain,
            Some((gain, None)) => gain + TILT_PRICE,
            None => -CHEAP * sample.size,
        };
        let former = old.iter().find(|(place, _)| *place == input).map(|(_, histogram)| histogram);
        match (
            former.filter(|it| sample.size * sample.mean(input, &it.grid, &it.ln_ratios) > least),
            best,
        ) {
            (Some(former), _) => kept.push((input, former.clone())),
            (None, Some((_, Some(masses)))) => {
                let is_comparable = |it: &&Arc<Histogram>| Arc::ptr_eq(&it.grid, grid);
                let former =
                    former.filter(is_comparable).filter(|_| sample.is_true && old.len() >= MANY);
                let masses = former
                    .into_iter()
                    .fold(masses, |new, it| normalised(mixed(new, 1.0, &it.masses)));
                own_masses.push((input, masses));
            }
            (None, Some((_, None))) => members.push(input),
            (None, None) => {}
        }
    }

    let moved = own_masses.iter().map(|(_, masses)| grid.moved(masses)).sum::<f64>()
        + shared.as_ref().map_or(0.0, |it| members.len() as f64 * grid.moved(&it.masses))
        + kept.iter().map(|(_, it)| it.grid.moved(&it.masses)).sum::<f64>();
    let blur = BLUR.min(MOST_BLURRED / moved) * (1.0 + SMALL_SAMPLE / sample.size).sqrt();
    let blurred = |masses: Vec<f64>| {
        let excess = grid.blurred_excess(&masses);
        Histogram::new(grid, mixed(masses, blur, &excess))
    };
    kept.extend(own_masses.into_iter().map(|(input, masses)| (input, blurred(masses))));
    if let Some(histogram) = shared.map(|it| blurred(it.masses)) {
        kept.extend(members.into_iter().map(|input| (input, histogram.clone())));
    }
    Fitted { product: kept, gain }
}

/// Among many plain inputs a few gain by chance. So the fewer are kept, the more the last must gain.
fn drop_chance_finds(fits: &mut [Option<Smoothed>]) {
    let mut gains: Vec<f64> = fits.iter().flatten().map(|fit| fit.gain).collect();
    gains.sort_by(|a, b| b.total_cmp(a));
    let price = |kept: usize| (fits.len() as f64 / (2 * kept + 2) as f64).ln();
    let least = gains.iter().enumerate().rfind(|&(kept, &gain)| gain > price(kept));
    let least = least.map_or(f64::INFINITY, |(_, &gain)| gain);
    fits.iter_mut().for_each(|fit| _ = fit.take_if(|fit| fit.gain < least));
}

/// Whether an `input` lies farther out than usual on either side, or nearer in.
fn is_notable(sample: &Sample, grid: &Grid, input: usize) -> bool {
    let gap = |depths: &Vec<f64>| (sample.mean(input, grid, depths) - 1.0).abs();
    grid.statistics[1..].iter().any(|depths| gap(depths) * sample.size.sqrt() > NOTABLE)
}

/// A histogram for all the inputs or for some, if that beats each input's fit `alone`.
fn best_shared(sample: &Sample, grid: &Grid, alone: &[Option<Smoothed>]) -> Option<Shared> {
    let own_gain = |input: usize| alone[input].as_ref().map(|it| it.gain);
    let fit = |members: &[usize]| {
        let (seen, size) =
            (sample.seen(grid, members.iter().copied()), sample.size * members.len() as f64);
        let Smoothed { masses, price, .. } =
            Some(smooth(grid, &grid.plain, &seen, size, SHARED_STEPS))
                .filter(|it| it.gain > 0.0)?;
        let mut ln_ratios = masses.clone();
        vector::zip(&mut ln_ratios, &grid.plain, |mass, plain| vector::ln(mass / plain));
        let mut gains = vec![None; alone.len()];
        members
            .iter()
            .for_each(|&it| gains[it] = Some(sample.size * sample.mean(it, grid, &ln_ratios)));
        let best =
            |input: usize| [gains[input], own_gain(input)].into_iter().flatten().reduce(f64::max);
        // Naming the members has its price too.
        let share = members.len() as f64 / alone.len() as f64;
        let naming = [share, 1.0 - share].map(|it| -it * alone.len() as f64 * it.max(1e-9).ln());
        let gain = (0..alone.len()).filter_map(best).sum::<f64>() - price - naming[0] - naming[1];
        Some(Shared { masses, gains, gain })
    };
    (alone.len() > 1 && sample.len() > 1).then_some(())?;
    let all = fit(&(0..alone.len()).collect::<Vec<_>>())?;
    let suited: Vec<usize> =
        (0..alone.len()).filter(|&it| all.gains[it].is_some_and(|gain| gain > 0.0)).collect();
    let some = (2..alone.len()).contains(&suited.len()).then(|| fit(&suited)).flatten();
    let best = some.into_iter().chain([all]).max_by(|a, b| a.gain.total_cmp(&b.gain))?;
    Some(best).filter(|it| it.gain > (0..alone.len()).filter_map(own_gain).sum())
}

/// The product that sends any one input far out, on either side. It keeps the weights bounded on routes
/// that the fit has lost, so that they show again.
pub(crate) fn explorer(sample: &Sample, grid: &Arc<Grid>) -> Product {
    let inputs = sample.rows().len();
    let seen = normalised(grid.blurred_excess(&sample.seen(grid, 0..inputs)));
    let mirrored: Vec<f64> = seen.iter().rev().copied().collect();
    let anywhere = mixed(vec![0.0; grid.len()], EXPLORED[2], &grid.even());
    let jumps = mixed(mixed(anywhere, EXPLORED[0], &seen), EXPLORED[1], &mirrored);
    let histogram = Histogram::new(grid, mixed(grid.plain.clone(), 1.0 / inputs as f64, &jumps));
    (0..inputs).map(|input| (input, histogram.clone())).collect()
}
