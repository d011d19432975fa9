//! Random portfolios under a copula whose tails are known, by formulas that the sampler does not use.

use super::dice::Dice;
use super::threshold::{Known, solved};
use bigjump::dist::numeric::integrate;
use bigjump::{Estimate, Model, Size};
use rand::RngExt;

pub(super) fn known(dice: &mut Dice) -> Option<Known> {
    let kinds = [two_lines, two_lines, elliptical, blocks, defaults];
    kinds[dice.pick(kinds.len() as u32) as usize](dice)
}

fn portfolio(dependence: &str, sizes: &[String]) -> Option<Model> {
    let line =
        |(place, size)| format!("[[lines]]\nname = 'L{place}'\ncount = 1\nsize = '{size}'\n");
    let lines: String = sizes.iter().enumerate().map(line).collect();
    format!("model = 'portfolio'\ndependence = '{dependence}'\n{lines}").parse().ok()
}

fn new(
    dependence: &str,
    sizes: &[String],
    tail: impl Fn(f64) -> Option<Estimate> + 'static,
) -> Option<Known> {
    let model = portfolio(dependence, sizes)?;
    Some(Known { name: model.to_string().replace('\n', ";"), model, tail: Box::new(tail) })
}

fn law(text: &str) -> Size {
    text.parse().expect("a valid law")
}

/// The integral of a `chance` given a rank, over all ranks. It may jump at these `ranks`.
fn over_ranks(chance: impl Fn(f64) -> f64, ranks: &[f64]) -> f64 {
    let near = |depth: f64| {
        (0..40).flat_map(move |it| [-1.0, 1.0].map(|side| depth + side * 0.5f64.powi(it)))
    };
    let mut depths: Vec<f64> =
        (0..120).map(f64::from).chain(ranks.iter().flat_map(|rank| near(-rank.ln()))).collect();
    depths.retain(|depth| (0.0..120.0).contains(depth));
    depths.sort_by(f64::total_cmp);
    let rank = |depth: f64| (-depth).exp().min(1f64.next_down());
    integrate(|depth| rank(depth) * chance(rank(depth)), &depths, 1e-6)
}

fn by_quadrature(tail: f64) -> Option<Estimate> {
    tail.is_finite().then(|| Estimate::within("quadrature", tail, 2e-5 * tail))
}

/// A copula, and the chance that one line's rank is below the second argument given that the other's is the first.
type Conditional = Box<dyn Fn(f64, f64) -> f64>;

fn any_copula(dice: &mut Dice) -> (String, Conditional) {
    let (rho, df, theta) =
        (dice.between(0.3, 1.95) - 1.0, dice.between(2.0, 30.0), dice.between(0.1, 6.0));
    let rho = if dice.pick(3) == 0 { rho } else { rho.abs() };
    match dice.pick(4) {
        0 => {
            let normal = law("normal(mean=0, sd=1)");
            let given = move |u, v| {
                normal.sf((normal.isf(v) - rho * normal.isf(u)) / (1.0 - rho * rho).sqrt())
            };
            (format!("gaussian(correlation={rho})"), Box::new(given))
        }
        1 => {
            let [score, rest] = [df, df + 1.0].map(|df| law(&format!("student_t(df={df})")));
            let given = move |u, v| {
                let [x, y] = [u, v].map(|rank| score.isf(rank));
                rest.sf((y - rho * x) / ((1.0 - rho * rho) * (df + x * x) / (df + 1.0)).sqrt())
            };
            (format!("student_t(df={df}, correlation={rho})"), Box::new(given))
        }
        2 => {
            let given = move |u: f64, v: f64| {
                let ratio = (-theta * (-v).ln_1p()).exp_m1() * (theta * (-u).ln_1p()).exp();
                -(-(1.0 + 1.0 / theta) * ratio.ln_1p()).exp_m1()
            };
            (format!("clayton(theta={theta})"), Box::new(given))
        }
        _ => {
            let theta = 1.0 + theta / 2.0;
            let given = move |u: f64, v: f64| {
                let [x, y] = [u, v].map(|rank| -(-rank).ln_1p());
                let ln_ratio = (y / x).powf(theta).ln_1p() / theta;
                -(-x * ln_ratio.exp_m1() - (theta - 1.0) * ln_ratio).exp_m1()
            };
            (format!("gumbel(theta={theta})"), Box::new(given))
        }
    }
}

/// Any two laws under any copula, by integrals of the copula's conditional law. Each is over the rank of
/// the line that is the more extreme, as the other's may be too near 1 for a float.
fn two_lines(dice: &mut Dice) -> Option<Known> {
    let (sizes, (dependence, given)) = ([(); 2].map(|()| dice.size()), any_copula(dice));
    let laws = sizes.each_ref().map(|size| law(size));
    let led_by = move |line: usize, above: f64| {
        let (leader, other) = (&laws[line], &laws[1 - line]);
        let chance = |rank: f64| match other.sf(above - leader.isf(rank)) {
            needed if needed <= rank => 0.0,
            1.0 => 1.0 - given(rank, rank),
            needed => given(rank, needed) - given(rank, rank),
        };
        let (lowest, highest) = other.support();
        over_ranks(chance, &[lowest, other.isf(0.5), highest].map(|it| leader.sf(above - it)))
    };
    new(&dependence, &sizes, move |above| by_quadrature(led_by(0, above) + led_by(1, above)))
}

fn matrix(lines: usize, entry: impl Fn(usize, usize) -> f64) -> String {
    let row = |row| {
        (0..lines).map(|column| if row == column { 1.0 } else { entry(row, column) }).collect()
    };
    format!("{:?}", (0..lines).map(row).collect::<Vec<Vec<f64>>>())
}

/// Normal lines under a Gaussian copula, or Student's under Student's, have a total of the same family.
fn elliptical(dice: &mut Dice) -> Option<Known> {
    let (lines, df) =
        (dice.between(3.0, 100.0) as usize, (dice.pick(2) == 0).then(|| dice.between(2.0, 12.0)));
    let mut loading = || dice.0.random_range(-0.25..0.57);
    let factors: Vec<[f64; 3]> = (0..lines).map(|_| [(); 3].map(|()| loading())).collect();
    let entry = |a: usize, b: usize| {
        if a == b { 1.0 } else { (0..3).map(|it| factors[a][it] * factors[b][it]).sum() }
    };
    let scales: Vec<f64> = (0..lines).map(|_| dice.between(1.0, 20.0)).collect();
    let variance: f64 = (0..lines * lines)
        .map(|it| (it / lines, it % lines))
        .map(|(a, b)| scales[a] * scales[b] * entry(a, b))
        .sum();
    let size = |scale: f64| {
        df.map_or(format!("normal(mean=0, sd={scale})"), |df| {
            format!("student_t(df={df}, scale={scale})")
        })
    };
    let family = df.map_or("gaussian(".to_owned(), |df| format!("student_t(df={df}, "));
    let (sizes, total): (Vec<String>, _) =
        (scales.iter().map(|&it| size(it)).collect(), law(&size(variance.sqrt())));
    let dependence = format!("{family}correlation={})", matrix(lines, entry));
    new(&dependence, &sizes, move |above| Some(Estimate::exact(total.sf(above))))
}

/// Independent blocks of lines that are copies of each other, which the lattice adds up.
fn blocks(dice: &mut Dice) -> Option<Known> {
    let blocks: Vec<(usize, String)> =
        (0..2 + dice.pick(7)).map(|_| (1 + dice.pick(3) as usize, dice.size())).collect();
    let owners: Vec<usize> =
        blocks.iter().enumerate().flat_map(|(place, block)| vec![place; block.0]).collect();
    let sizes: Vec<String> = owners.iter().map(|&owner| blocks[owner].1.clone()).collect();
    let totals: Vec<String> = blocks
        .iter()
        .map(|(copies, size)| format!("mixture(laws=[{size}], times={copies})"))
        .collect();
    let twin = portfolio("independent", &totals)?;
    let dependence = format!(
        "gaussian(correlation={})",
        matrix(owners.len(), |a, b| f64::from(owners[a] == owners[b]))
    );
    new(&dependence, &sizes, move |above| solved(&twin, above))
}

/// Lines that each lose 1 or nothing. Given the common factor, their total is binomial.
fn defaults(dice: &mut Dice) -> Option<Known> {
    let (lines, chance, strength) =
        (dice.between(3.0, 60.0).round(), dice.between(1e-4, 0.05), dice.between(0.1, 0.8));
    let (dependence, given): (_, Box<dyn Fn(f64) -> f64>) = if dice.pick(2) == 0 {
        let normal = law("normal(mean=0, sd=1)");
        let given = move |rank| {
            normal
                .sf((normal.isf(chance) - strength.sqrt() * normal.isf(rank))
                    / (1.0 - strength).sqrt())
        };
        (format!("gaussian(correlation={strength})"), Box::new(given))
    } else {
        let (theta, frailty) = (4.0 * strength, law(&format!("gamma(shape={})", 0.25 / strength)));
        let given =
            move |rank| -(-frailty.isf(rank) * (-theta * (-chance).ln_1p()).exp_m1()).exp_m1();
        (format!("clayton(theta={theta})"), Box::new(given))
    };
    let tail = move |above: f64| {
        let exceeds = |rank: f64| {
            let count =
                bigjump::dist::Binomial::new(lines as u64, given(rank).clamp(1e-300, 1.0 - 1e-16));
            count.map_or(f64::NAN, |count| bigjump::Count::from(count).sf(above as u64))
        };
        by_quadrature(over_ranks(exceeds, &[]))
    };
    let size = format!("discrete(values=[0, 1], weights=[{}, {chance}])", 1.0 - chance);
    new(&dependence, &vec![size; lines as usize], tail)
}
