//! The law of a line's value on one grid, band by band from the top.

use super::bands::{Band, BandedLine, last_knot, reach_through};
use super::measure::{Grid, Measure, Mixture, Pass};
use super::random_sums::{
    ByCount, MOST_COUNTS, add_copies, compound, compound_poisson, likely_counts, poisson_count,
    polynomial, spread_count,
};
use super::rounding::Image;
use bigjump_dist::{Binomial, Count, CountFamily, CountLaw, PiecewiseLinear};

/// The cells of all the laws that one band keeps at once, which take about 50 bytes each.
const MOST_KEPT_CELLS: f64 = 6e6;

/// For each number of claims that reach a band, the chance of each number that pass it.
type Passing = ByCount<Vec<(u64, f64)>>;

/// The greatest step of at most `longest` that is the `unit` times a power of 2.
pub(super) fn step_for(unit: Option<f64>, longest: f64) -> f64 {
    unit.map_or(longest, |unit| unit * (longest / unit).log2().floor().exp2())
}

/// The law of the `line`'s value with this `count`. There is none if it would take too much room or time.
pub(super) fn law_of(line: &BandedLine, count: &Count, grid: &Grid<'_>) -> Option<Measure> {
    let (outer, mut law) = (&line.amount.outer, Measure::default());
    if !line.amount.has_outer_map() {
        return before_outer_map(line, count, grid);
    }
    let unit = line.inner_unit(reach_through(outer, grid.top()));
    let inner = grid_beneath(grid, outer, unit, last_knot(outer) / 16.0, |_| f64::INFINITY)?;
    grid.put_image(
        &mut law,
        &before_outer_map(line, count, &inner)?,
        inner.step,
        Image::under(outer),
    );
    Some(law)
}

/// A grid for a total whose `map` goes on this `grid`. Before any halving its step is at most `longest`,
/// and `most_cells` tells from the step how many the total can fill.
fn grid_beneath<'a>(
    grid: &Grid<'a>,
    map: &PiecewiseLinear,
    unit: Option<f64>,
    longest: f64,
    most_cells: impl Fn(f64) -> f64,
) -> Option<Grid<'a>> {
    let steepest = map.pieces().iter().map(|piece| piece.slope).fold(0.0, f64::max);
    let (needed, shrinkage) = (reach_through(map, grid.top()), 0.5f64.powi(grid.pass.halvings));
    let reach = needed.max(if grid.pass.orders > 0 { last_knot(map) } else { 0.0 });
    // A limit far beyond the value's own grid is reached in longer steps than that one's.
    let matching = (grid.step / steepest).max(shrinkage * reach / grid.pass.matching_cells);
    let step = step_for(unit, matching.min(shrinkage * longest));
    grid.pass.widest_cell.set(grid.pass.widest_cell.get().max(steepest * step));
    let cells = (reach / step).min(most_cells(step)) + 4.0;
    (cells <= MOST_KEPT_CELLS / 4.0).then(|| Grid::new(grid.pass, step, cells as usize))
}

/// The chances that a claim passes the first band and that it ends there, and what counts of the
/// part that it puts there as it passes.
fn through_first_band(line: &BandedLine) -> (f64, f64, f64) {
    let first = &line.bands[0];
    let (passes, ends) = (line.size.sf(first.to), line.size.mass_between(first.from, first.to));
    (passes, ends, if passes > 0.0 { line.full_part(first) } else { 0.0 })
}

/// The law of what counts of a claim that ends in the first band.
pub(super) fn first_part(line: &BandedLine, grid: &Grid<'_>) -> Measure {
    grid.part_in_band(&line.size, &line.bands[0], &line.amount.per_claim)
}

/// For a Poisson count with this `mean`, the law of what the claims that pass the first band give,
/// and the mean number that end in it. The two are independent.
pub(super) fn split_poisson(
    line: &BandedLine,
    mean: f64,
    grid: &Grid<'_>,
) -> Option<(Measure, f64)> {
    let (passes, ends, full) = through_first_band(line);
    let passing = likely_counts(&poisson_count(mean * passes)?, grid.pass, 1.0)?;
    Some((higher_bands(line, &passing, Some(full), grid)?.remove(&0)?, mean * ends))
}

/// The first band holds most of the claims, so the usual counts have their own ways through it.
fn before_outer_map(line: &BandedLine, count: &Count, grid: &Grid<'_>) -> Option<Measure> {
    let (pass, first) = (grid.pass, &line.bands[0]);
    let (passes, ends, full) = through_first_band(line);
    let part = first_part(line, grid);
    match count.family() {
        Some(CountFamily::Poisson(mean)) => {
            let (higher, ending) = split_poisson(line, mean, grid)?;
            Some(grid.convolve(&higher, &compound_poisson(ending, &part, grid)?))
        }
        // Given that M claims pass, the number that end is negative binomial with a size M greater.
        Some(CountFamily::NegativeBinomial { size, from: 0, .. }) if count.mean() > 0.0 => {
            let each = ends / (size / count.mean() + passes);
            let passing = likely_counts(&spread_count(size, count.mean() * passes)?, pass, 1.0)?;
            let (laws, most) = (higher_bands(line, &passing, None, grid)?, *passing.keys().last()?);
            let companions = compound(&spread_count(1.0, each)?, &part, 1.0 + most as f64, grid)?;
            let terms = passing.iter().map(|(m, &chance)| (*m, vec![(chance, &laws[m])])).collect();
            let higher = polynomial(&terms, &grid.convolve(&companions, &grid.point(full)), grid)?;
            Some(
                grid.convolve(
                    &higher,
                    &compound(&spread_count(size, size * each)?, &part, 1.0, grid)?,
                ),
            )
        }
        _ => {
            let counts = likely_counts(count, pass, 1.0)?;
            let (rows, passing) = split(line, first, &counts, pass)?;
            let laws =
                with_full_parts(line, first, higher_bands(line, &passing, None, grid)?, grid);
            let mut terms = ByCount::<Vec<(f64, &Measure)>>::new();
            for (count, row) in &rows {
                for (on, chance) in row {
                    terms.entry(count - on).or_default().push((counts[count] * chance, &laws[on]));
                }
            }
            polynomial(&terms, &part, grid)
        }
    }
}

/// The law of what the bands above the first give, for each number of claims `reaching` them.
///
/// Given the `full` part of each such claim in the first band, it is their mixture with those parts
/// added, as the law for 0. That takes far fewer convolutions.
fn higher_bands(
    line: &BandedLine,
    reaching: &ByCount<f64>,
    full: Option<f64>,
    grid: &Grid<'_>,
) -> Option<ByCount<Measure>> {
    let (mut onward, mut passings) = (reaching.clone(), Vec::new());
    for band in &line.bands[1..] {
        let (passing, passed) = split(line, band, &onward, grid.pass)?;
        passings.push((std::mem::replace(&mut onward, passed), passing));
    }
    let mut laws = ByCount::from([(0, grid.point(0.0))]);
    for (place, (band, counts)) in line.bands[1..].iter().zip(&passings).enumerate().rev() {
        let full = full.filter(|_| place == 0);
        laws = match &band.annual {
            Some(map) => through_layer(line, band, map, counts, &laws, full, grid)?,
            None => through_gap(line, band, &counts.1, laws, grid)?,
        };
    }
    Some(laws)
}

/// How many of the claims `reaching` a `band` pass it: given each number, and in all.
fn split(
    line: &BandedLine,
    band: &Band,
    reaching: &ByCount<f64>,
    pass: &Pass<'_>,
) -> Option<(Passing, ByCount<f64>)> {
    let (passes, ends) = (line.size.sf(band.to), line.size.mass_between(band.from, band.to));
    // The rarer outcome keeps its digits.
    let rarer = passes.min(ends) / (passes + ends);
    let (mut rows, mut totals, mut pairs) = (Passing::new(), ByCount::new(), 0);
    for (&count, &weight) in reaching {
        let mut row = Vec::new();
        if count > 0 && rarer > 0.0 {
            let law = Binomial::new(count, rarer).ok()?;
            let mode = (((count + 1) as f64 * rarer) as u64).min(count);
            let mut follow = |outwards: &mut dyn Iterator<Item = u64>| {
                let chances = outwards.map(|k| (k, law.pmf(k)));
                row.extend(chances.take_while(|(_, chance)| weight * chance > pass.negligible));
            };
            follow(&mut (mode..=count));
            follow(&mut (0..mode).rev());
            // The law is log-concave, so each tail is within a few deviations' worth of its first term.
            pass.leave_out(4.0 * pass.negligible * (1.0 + law.variance().sqrt()));
        } else {
            row.push((0, 1.0));
        }
        for (passing, chance) in &mut row {
            *passing = if passes <= ends { *passing } else { count - *passing };
            *totals.entry(*passing).or_default() += weight * *chance;
        }
        pairs += row.len();
        if pairs > MOST_COUNTS || !pass.clock.allows(200 * row.len()) {
            return None;
        }
        rows.insert(count, row);
    }
    Some((rows, totals))
}

/// The `laws` of the higher bands, each with what its claims put in this plain `band` as they pass.
fn with_full_parts(
    line: &BandedLine,
    band: &Band,
    mut laws: ByCount<Measure>,
    grid: &Grid<'_>,
) -> ByCount<Measure> {
    let full = line.full_part(band);
    for (&count, law) in laws.range_mut(1..) {
        *law = grid.convolve(law, &grid.point(count as f64 * full));
    }
    laws
}

/// For each number of claims that end in a band: the numbers that reach and that pass it, and the chance.
type Ending = ByCount<Vec<(u64, u64, f64)>>;

/// There is none if the laws of all those numbers would take too much room.
fn by_ending(passing: &Passing, kept: usize, grid: &Grid<'_>) -> Option<Ending> {
    let mut ending = Ending::new();
    for (&count, row) in passing {
        for &(on, chance) in row {
            ending.entry(count - on).or_default().push((count, on, chance));
        }
    }
    (kept as f64 * grid.cells as f64 <= MOST_KEPT_CELLS).then_some(ending)
}

fn finished(mixtures: ByCount<Mixture<'_>>) -> ByCount<Measure> {
    mixtures.into_iter().map(|(count, mixture)| (count, mixture.finish())).collect()
}

/// The laws of what a plain `band` and all above it give, from the `higher` laws of what those give.
fn through_gap(
    line: &BandedLine,
    band: &Band,
    passing: &Passing,
    higher: ByCount<Measure>,
    grid: &Grid<'_>,
) -> Option<ByCount<Measure>> {
    let ending = by_ending(passing, 2 * passing.len() + higher.len(), grid)?;
    let higher = with_full_parts(line, band, higher, grid);
    let part = grid.part_in_band(&line.size, band, &line.amount.per_claim);
    let mut mixtures: ByCount<_> = passing.keys().map(|&count| (count, grid.mixture())).collect();
    let (mut parts, mut added) = (grid.point(0.0), 0);
    for (&ended, pairs) in &ending {
        parts = add_copies(parts, &part, ended - std::mem::replace(&mut added, ended), grid);
        for &(count, on, chance) in pairs {
            mixtures.get_mut(&count)?.add(chance, &higher[&on], &parts);
            grid.pass.clock.allows(0).then_some(())?;
        }
    }
    Some(finished(mixtures))
}

/// The same for a `band` whose total counts through a `map`. Given the `full` part that each claim has
/// put in the band below, the laws are mixed as in [`higher_bands`].
fn through_layer(
    line: &BandedLine,
    band: &Band,
    map: &PiecewiseLinear,
    (reaching, passing): &(ByCount<f64>, Passing),
    higher: &ByCount<Measure>,
    full: Option<f64>,
    grid: &Grid<'_>,
) -> Option<ByCount<Measure>> {
    let kept = higher.len() + if full.is_some() { higher.len() } else { 2 * passing.len() };
    let ending = by_ending(passing, kept, grid)?;
    let (width, most) =
        (band.to - band.from, ending.keys().last().map_or(0.0, |&most| most as f64));
    let unit = line.unit_in(band, map, reach_through(map, grid.top()));
    let longest =
        if most > 0.0 { (width / 4.0).min(2.0 * line.typical_part(band)) } else { grid.step };
    let own =
        grid_beneath(grid, map, unit, longest, |step| (most * (width / step + 2.0)).max(0.0))?;
    let whole = PiecewiseLinear::linear(1.0);
    let part = if most > 0.0 { own.part_in_band(&line.size, band, &whole) } else { own.point(0.0) };
    let (mut mixtures, mut by_passing) = (ByCount::new(), ByCount::<Measure>::new());
    let (mut parts, mut added) = (own.point(0.0), 0);
    for (&ended, pairs) in &ending {
        parts = add_copies(parts, &part, ended - std::mem::replace(&mut added, ended), &own);
        for &(count, on, chance) in pairs {
            let before = if on > 0 { on as f64 * width } else { 0.0 };
            let image = Image { chance: reaching[&count] * chance, before, ..Image::under(map) };
            if let Some(full) = full {
                let image = Image { weight: image.chance, after: count as f64 * full, ..image };
                grid.put_image(by_passing.entry(on).or_default(), &parts, own.step, image);
            } else {
                let mut law = Measure::default();
                grid.put_image(&mut law, &parts, own.step, image);
                mixtures.entry(count).or_insert_with(|| grid.mixture()).add(
                    chance,
                    &higher[&on],
                    &law,
                );
            }
            grid.pass.clock.allows(0).then_some(())?;
        }
    }
    for (on, law) in by_passing {
        mixtures.entry(0).or_insert_with(|| grid.mixture()).add(1.0, &higher[&on], &law);
    }
    // A count whose every outcome is negligible has a law with no mass.
    for &count in passing.keys().filter(|_| full.is_none()) {
        mixtures.entry(count).or_insert_with(|| grid.mixture());
    }
    Some(finished(mixtures))
}
