//! A total as a size: its tail is computed here, and kept in a table.

use crate::atoms::Split;
use crate::goal::Goal;
use crate::joint::JointLattice;
use crate::quantile::quantile;
use crate::reduction::check;
use crate::tail::tails_with;
use crate::tolerances::PLACE_ROUNDING;
use bigjump_core::{Error, Estimate, Level, Options, Quantile};
use bigjump_dist::{Constant, Count, LawError, Size, Tail, TailOutline, TailTable};
use bigjump_models::internal::{Form, Joint};
use bigjump_models::{Sum, Tabulator, TailModel};

/// The relative error that the table of a `total` aims for.
const TOLERANCE: f64 = 1e-8;

/// The most cells of one grid; of all the grids of a table; and of those that follow a `RARE` tail. These
/// take the place of a time limit, so that a table is the same on every run.
const MOST_CELLS: [usize; 3] = [1 << 16, 12_000_000, 1_500_000];
const RARE: f64 = 1e-30;

/// The same under annual terms, where a cell costs far more.
const MOST_JOINT_CELLS: [usize; 3] = [1 << 12, 300_000, 0];

/// A point with next to nothing below it is sought so many halvings of the way down from the median.
const SURE_HALVINGS: i32 = 8;

/// The most points where the tail may jump or bend: for a sum of nothing but atoms, and for any other.
const MOST_ATOMS: usize = 1 << 18;
const MOST_BREAKS: usize = 1000;

/// The most additions in listing them.
const MOST_WORK: usize = 1 << 27;

/// Each kink in a sum makes the next one smoother, so sums of more than these are not listed.
const MOST_KINKS: u64 = 5;

/// The law of a sum of `count` terms of this `size`, which a model file writes `total(count, size)`.
///
/// Its mean and variance are exact, and its tail is a table with about seven digits at any depth.
///
/// ```
/// // A geometric sum of exponential terms is exponential.
/// let law = bigjump_lattice::total("geometric(p=0.5)".parse()?, "exponential(rate=1)".parse()?)?;
/// assert_eq!((law.mean(), law.variance()), (2.0, 4.0));
/// assert!((law.ln_sf(40.0) + 20.0).abs() <= law.table_error(1e-20));
/// # Ok::<(), bigjump_dist::LawError>(())
/// ```
pub fn total(count: Count, size: Size) -> Result<Size, LawError> {
    let refuse = |error: &dyn std::fmt::Display| LawError::Syntax(format!("in a total, {error}"));
    let sum = Sum::new(count, size).map_err(|error| refuse(&error))?;
    check(&sum).map_err(|error| refuse(&error))?;
    of_sum(&sum, TOLERANCE)
}

/// Makes the laws of the lines of a [portfolio under a copula](bigjump_models::Portfolio::dependent).
pub const TABULATOR: Tabulator = Tabulator(of_line);

fn of_line(line: Form<'_>, tolerance: f64) -> Result<Size, String> {
    let law = match line {
        Form::Sum(sum) => check(sum).map(|_| of_sum(sum, tolerance)),
        Form::Joint(joint) => JointLattice::new(joint).map(|it| of_joint(joint, &it, tolerance)),
        _ => return Err("it is no sum of claims".to_owned()),
    };
    law.map_err(|error| error.to_string())?.map_err(|error| error.to_string())
}

fn of_sum(sum: &Sum, tolerance: f64) -> Result<Size, LawError> {
    let (support, count, size) = (sum.support(), sum.count(), sum.size());
    if support.0 == support.1 {
        return Ok(Constant::new(support.0)?.into());
    } else if count.constant() == Some(1) {
        return Ok(size.clone());
    }
    let of_count =
        if count.variance() > 0.0 { count.variance() * size.mean().powi(2) } else { 0.0 };
    let (breaks, is_discrete) = breaks(sum);
    let outline = TailOutline {
        breaks,
        is_discrete,
        moments: Some([count.mean() * size.mean(), count.mean() * size.variance() + of_count]),
        ..outline(sum, sum, tolerance, |level, options| quantile(sum, level, options))?
    };
    tabulate(Form::Sum(sum), outline, MOST_CELLS, |points, options| {
        tails_with(sum, points, || Goal { most_cells: MOST_CELLS[0], ..Goal::new(options) })
    })
}

/// The law of one line's total under annual terms.
fn of_joint(joint: &Joint, lattice: &JointLattice<'_>, tolerance: f64) -> Result<Size, LawError> {
    let (claims, (lowest, highest)) = (&joint.claims().sums()[0], joint.support());
    if lowest == highest {
        return Ok(Constant::new(lowest)?.into());
    }
    // The tail jumps or bends where a few claims each end at the edge of a layer.
    let edges = joint.lines()[0].direct.iter().flat_map(|amount| &amount.annual);
    let edges = edges.flat_map(|term| term.part.knots()).filter(|&edge| edge > 0.0);
    let years = edges.flat_map(|edge| (1..=MOST_KINKS).map(move |claims| (0, edge, claims as f64)));
    let mut breaks: Vec<f64> =
        years.map(|year| joint.ledger().value_of(std::iter::once(year))).collect();
    breaks.sort_by(f64::total_cmp);
    let outline =
        outline(joint, claims, tolerance, |level, options| lattice.quantile(level, options))?;
    let tails = |points: &[f64], options: &Options| {
        lattice
            .tails_with(points, || Goal { most_cells: MOST_JOINT_CELLS[0], ..Goal::new(options) })
    };
    // Grids far finer than a claim are slow, and not needed where the total is all but sure to be greater.
    let options = Options::new().time_limit(f64::INFINITY).rel_error(tolerance / 4.0);
    let is_sure = |&point: &f64| {
        tails(&[point], &options).is_ok_and(|it| it[0].interval[0] > 1.0 - tolerance)
    };
    let halvings = (1..=SURE_HALVINGS)
        .map(|halvings| lowest + (outline.centre - lowest) / 2f64.powi(halvings));
    let sure =
        halvings.filter(|_| claims.count().pmf(0) < tolerance).find(is_sure).unwrap_or(f64::MIN);
    tabulate(
        Form::Joint(joint),
        TailOutline { breaks, ..outline },
        MOST_JOINT_CELLS,
        |points, options| {
            let (low, high) = points.split_at(points.partition_point(|&point| point <= sure));
            let known = low
                .iter()
                .map(|_| Estimate::within("exact", 1.0 - tolerance / 2.0, tolerance / 2.0));
            Ok(known.chain(tails(high, options)?).collect())
        },
    )
}

/// The outline of a `model` of these `claims`, with no breaks and no moments.
fn outline(
    model: &dyn TailModel,
    claims: &Sum,
    tolerance: f64,
    quantile: impl Fn(Level, &Options) -> Result<Quantile, Error>,
) -> Result<TailOutline, LawError> {
    // Roughly the median and the spread of what lies above any atom at the least value.
    let (support, options) =
        (model.support(), Options::new().time_limit(f64::INFINITY).rel_error(0.01));
    let above_least = model.exact(support.0).unwrap_or(1.0);
    let [centre, upper] = [2.0, 10.0].map(|period| {
        let found = quantile(Level::from_return_period(period / above_least).ok()?, &options);
        found.ok().map(|found| found.quantile)
    });
    let (size, centre) = (claims.size(), centre.unwrap_or(support.0.max(0.0)));
    let of_a_term = size.isf(0.5 * size.sf(0.0)).abs().max(size.isf(0.75).abs());
    let scale = upper.map(|upper| upper - centre).filter(|&scale| scale > 0.0).unwrap_or(of_a_term);
    (scale > 0.0 && (centre + scale).is_finite()).then_some(()).ok_or(LawError::Table)?;
    Ok(TailOutline {
        support,
        breaks: Vec::new(),
        is_discrete: false,
        centre,
        scale,
        tail: if support.1.is_finite() { Tail::Light } else { size.tail() },
        moments: None,
        tolerance,
        description: format!("total(count={}, size={size})", claims.count()),
    })
}

/// The table of the `tails` of a model of this `form`, within so many cells.
fn tabulate(
    form: Form<'_>,
    outline: TailOutline,
    [of_a_grid, in_all, once_rare]: [usize; 3],
    tails: impl Fn(&[f64], &Options) -> Result<Vec<Estimate>, Error>,
) -> Result<Size, LawError> {
    let (mut cells, mut most_cells) = (0, in_all);
    let mut solver = |points: &[f64], rel_error: f64| {
        let options = Options::new().time_limit(f64::INFINITY).rel_error(rel_error);
        let found = (cells < most_cells).then(|| tails(points, &options).ok())??;
        let spent = |it: &Estimate| if it.converged { it.samples as usize } else { of_a_grid };
        let mut grids: Vec<usize> = found.iter().map(spent).collect();
        grids.dedup();
        cells += grids.iter().sum::<usize>();
        if points.len() > 2 && found.iter().all(|estimate| estimate.probability < RARE) {
            most_cells = most_cells.min(cells + once_rare);
        }
        Some(found.iter().map(|estimate| with_error(form, estimate)).collect())
    };
    Ok(TailTable::new(outline, &mut solver)?.into())
}

/// A tail with its error, which includes that of any table in the model's own size.
fn with_error(
    form: Form<'_>,
    Estimate { probability, interval: [low, high], .. }: &Estimate,
) -> [f64; 2] {
    let inherited = form.table_error(*probability);
    [*probability, (high - probability).max(probability - low) + inherited * probability]
}

/// The lowest totals of the size's atoms and kinks, and whether the sum lies on those alone.
fn breaks(sum: &Sum) -> (Vec<f64>, bool) {
    let size = sum.size();
    let (split, (lowest, highest)) = (Split::new(size, 0.0), size.support());
    let is_discrete = split.continuous == 0.0;
    let atoms: Vec<f64> = split.atoms.iter().map(|atom| atom.at).collect();
    let ends = [lowest, highest].into_iter().filter(|end| end.is_finite() && !is_discrete);
    let kinks: Vec<f64> = size.kinks().into_iter().chain(ends).collect();
    let most = if is_discrete { MOST_ATOMS } else { MOST_BREAKS };
    let terms = sum.count().inverse_ln_sf(f64::MIN_POSITIVE.ln());
    let (totals, is_whole) = totals_of(&[0.0], &atoms, terms, most);
    let (mut totals, _) = totals_of(&totals, &kinks, terms.min(MOST_KINKS), most);
    totals.retain(|&total| total >= sum.support().0 - PLACE_ROUNDING * total.abs());
    // With negative amounts, a list that was cut short has gaps anywhere.
    (totals, is_discrete && (is_whole || lowest >= 0.0))
}

/// The lowest, at `most`, of the `starts` plus up to so many `terms` that are each one of the `amounts`;
/// and whether those are all.
fn totals_of(starts: &[f64], amounts: &[f64], terms: u64, most: usize) -> (Vec<f64>, bool) {
    let greatest = amounts.iter().fold(0.0, |most, amount| amount.abs().max(most));
    let is_same = |a: f64, b: f64| (a - b).abs() <= PLACE_ROUNDING * a.abs().max(greatest);
    let (mut all, mut newest, mut work) = (starts.to_vec(), starts.to_vec(), 0);
    for _ in 0..terms {
        work += newest.len() * amounts.len() + all.len();
        if newest.is_empty() || work > MOST_WORK {
            // Totals of more terms are missing from here on.
            let complete = newest.first().map_or(f64::INFINITY, |&least| least);
            all.retain(|&total| total <= complete);
            break;
        }
        let known = |total: f64| {
            let next = all.partition_point(|&old| old < total);
            all[next.saturating_sub(1)..].iter().take(2).any(|&old| is_same(old, total))
        };
        // Fifteen digits, so that a long run of additions gathers no rounding errors.
        let tidy = |total: f64| {
            if total.fract() == 0.0 {
                total
            } else {
                format!("{total:.14e}").parse().unwrap_or(total)
            }
        };
        let sums = newest.iter().flat_map(|total| amounts.iter().map(move |amount| total + amount));
        newest = sums.filter(|&total| !known(total)).collect();
        newest.sort_by(f64::total_cmp);
        newest.dedup_by(|a, b| is_same(*a, *b));
        newest.truncate(most);
        newest.iter_mut().for_each(|total| *total = tidy(*total));
        all.extend(&newest);
        all.sort_by(f64::total_cmp);
        all.truncate(most);
        newest.retain(|&total| total <= all[all.len() - 1]);
    }
    let is_whole = all.len() < most && work <= MOST_WORK;
    (all, is_whole)
}
