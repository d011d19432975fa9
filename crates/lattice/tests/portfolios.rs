//! Totals of several sums and their allocation, against truths that use no grid. `BIGJUMP_MODELS`
//! sets how many random models of each kind.

#[allow(dead_code)]
mod common;

use bigjump_dist::numeric::{crossing, integrate};
use bigjump_dist::{Count, Gamma, NegativeBinomial, Size, SizeLaw};
use bigjump_lattice::{Allocation, Level, Parts, allocate, quantile, tail};
use common::{assert_both_right, assert_right, sum, to};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

/// The cells for a result that need not converge.
const CELLS: u64 = 4000;

fn book(lines: &[(&str, &str)], shock: f64) -> Parts {
    Parts::new(lines.iter().map(|(count, size)| sum(count, size)).collect(), shock).unwrap()
}

fn dice(quick: u64) -> impl Iterator<Item = ChaCha8Rng> {
    let models = std::env::var("BIGJUMP_MODELS").map_or(quick, |text| text.parse().unwrap());
    (0..models).map(ChaCha8Rng::seed_from_u64)
}

fn between(rng: &mut ChaCha8Rng, low: f64, high: f64) -> f64 {
    format!("{:.1e}", rng.random_range(low.ln()..high.ln()).exp()).parse().unwrap()
}

fn any_count(rng: &mut ChaCha8Rng) -> String {
    let (mean, share) = (between(rng, 0.1, 6.0), between(rng, 0.2, 0.9));
    let whole = mean.ceil();
    match rng.random_range(0..11) {
        0 => format!("{whole}"),
        1 => format!("binomial(trials={whole}, p={share})"),
        2 => format!("geometric(p={}, from=1)", share.max(0.4)),
        3 => format!("negative_binomial(size={}, mean={mean})", mean + share),
        4 => format!("poisson_inverse_gaussian(mean={mean}, sd={})", (mean * (1.0 + share)).sqrt()),
        5 => format!(
            "discrete(values=[{}, {}, {}], weights=[3, 1, {share}])",
            whole - 1.0,
            whole,
            3.0 * whole
        ),
        6 => format!("poisson(mean={mean}, zero=0)"),
        7 => format!("negative_binomial(size=4, mean={mean}, zero={share})"),
        _ => format!("poisson(mean={mean})"),
    }
}

/// A random book of two lines with these sizes, and the chance of each pair of counts.
fn two_lines(rng: &mut ChaCha8Rng, sizes: [String; 2]) -> (Parts, Vec<([f64; 2], f64)>) {
    let sums = sizes.map(|size| sum(&any_count(rng), &size)).to_vec();
    let shock = if rng.random_bool(0.5) { between(rng, 0.05, 0.6) } else { 0.0 };
    let parts = Parts::new(sums.clone(), shock).or_else(|_| Parts::new(sums, 0.0)).unwrap();
    let shape = shock.powi(-2);
    let shocked =
        |shape: f64, mean: f64| Count::from(NegativeBinomial::with_mean(shape, mean).unwrap());
    let means = [0, 1].map(|line| parts.shocked_mean(line));
    let [first, second] = [0, 1].map(|line| match means[line] {
        Some(mean) => shocked(shape, mean),
        None => parts.sums()[line].count().clone(),
    });
    let mut pairs = Vec::new();
    for m in 0..=first.isf(1e-22) {
        let second = match means {
            // The first count tells something of the shock.
            [Some(a), Some(b)] => shocked(shape + m as f64, b * (shape + m as f64) / (shape + a)),
            _ => second.clone(),
        };
        let pair = |n: u64| ([m as f64, n as f64], first.pmf(m) * second.pmf(n));
        pairs.extend((0..=second.isf(1e-22)).map(pair).filter(|&(_, chance)| chance > 1e-24));
    }
    (parts, pairs)
}

/// What is wrong with an allocation, if anything. Those that `must_converge` have met their goal.
fn fault(parts: &Parts, found: &Allocation, truths: &[f64], must_converge: bool) -> Option<String> {
    let is_right = found.contributions.iter().zip(truths).all(|(contribution, truth)| {
        let ([low, high], slack) = (contribution.amount.unwrap().interval, 2e-8 * truth.abs());
        low - slack <= *truth
            && *truth <= high + slack
            && (contribution.converged || !must_converge)
    });
    let lines: Vec<_> =
        parts.sums().iter().map(|it| format!("{} of {}", it.count(), it.size())).collect();
    (!is_right).then(|| format!("{lines:?}, shock {}: {truths:?} {found:?}", parts.shock()))
}

#[track_caller]
fn assert_none(faults: impl Iterator<Item = Option<String>>) {
    let faults: Vec<String> = faults.flatten().collect();
    assert!(faults.is_empty(), "{} faults:\n{}", faults.len(), faults.join("\n"));
}

/// Given the counts the total is gamma, and the lines share it in proportion to their shapes.
#[test]
fn gamma_lines_of_any_counts_match_their_closed_form() {
    assert_none(dice(16).map(|mut rng| {
        let shapes = [(); 2].map(|()| between(&mut rng, 0.2, 40.0));
        let (parts, pairs) =
            two_lines(&mut rng, shapes.map(|shape| format!("gamma(shape={shape})")));
        let mean_of = |weight: &dyn Fn([f64; 2]) -> f64, more: f64, x: f64| -> f64 {
            let term = |&([m, n], chance): &([f64; 2], f64)| {
                let own = [m * shapes[0], n * shapes[1]];
                let law = Gamma::new(own[0] + own[1] + more, 1.0);
                law.map_or(0.0, |law| chance * weight(own) * law.sf(x))
            };
            pairs.iter().map(term).sum()
        };
        let level = Level::from_return_period(between(&mut rng, 20.0, 1e8)).unwrap();
        let q = crossing(|x| (mean_of(&|_| 1.0, 0.0, x) / level.tail()).ln(), 1e-9, 1e4, 0.0);
        let truths = [0, 1].map(|line| mean_of(&|own| own[line], 1.0, q) / level.tail());
        assert_right(&tail(&parts, q, &to(1e-5)).unwrap(), 1e-5, level.tail(), 1e-9);
        let found = allocate(&parts, level, &to(1e-4)).unwrap();
        assert_both_right(&found.total, [q, truths[0] + truths[1]], 1e-9);
        fault(&parts, &found, &truths, true)
    }));
}

#[test]
fn lines_of_fixed_amounts_share_the_atom_at_the_quantile() {
    assert_none(dice(16).map(|mut rng| {
        let amounts =
            [[1.0, 2.0, 2.5, 30.0], [1.0, 7.0, -3.0, 100.0]].map(|of| of[rng.random_range(0..4)]);
        let (parts, pairs) = two_lines(&mut rng, amounts.map(|amount| format!("{amount}")));
        let total = |[m, n]: [f64; 2]| m * amounts[0] + n * amounts[1];
        let mean_of =
            |of: &dyn Fn([f64; 2]) -> f64| pairs.iter().map(|&(n, p)| p * of(n)).sum::<f64>();
        let level = Level::from_return_period(between(&mut rng, 3.0, 1e6) + 0.123).unwrap();
        let beyond = |x: f64| mean_of(&|counts| f64::from(total(counts) > x));
        let q = (2.0 * crossing(|x| beyond(x) - level.tail(), -1e5, 1e5, 0.0)).round() / 2.0;
        let part = (level.tail() - beyond(q)) / mean_of(&|counts| f64::from(total(counts) == q));
        let weight = |counts| if total(counts) == q { part } else { f64::from(total(counts) > q) };
        let truths = [0, 1].map(|i| mean_of(&|n| n[i] * amounts[i] * weight(n)) / level.tail());
        assert_right(&tail(&parts, q - 0.5, &to(1e-6)).unwrap(), 1e-6, beyond(q - 0.5), 1e-9);
        let found = allocate(&parts, level, &to(1e-4)).unwrap();
        assert_both_right(&found.total, [q, truths[0] + truths[1]], 1e-9);
        fault(&parts, &found, &truths, true)
    }));
}

/// E[`weight`(X); X + Y > `x`], by quadrature over the depth of X in each of its tails.
fn by_quadrature([a, b]: [&Size; 2], x: f64, weight: impl Fn(f64) -> f64) -> f64 {
    let (lowest, highest) = b.support();
    let ranks = (1..20).flat_map(|k| [10f64.powi(-k), 1.0 - 10f64.powi(-k)]).chain([0.5]);
    let rough = ranks.map(|rank| x - b.isf(rank)).chain([
        x - lowest,
        x - highest,
        a.support().1.next_down(),
    ]);
    let half = |is_upper: bool| -> f64 {
        let depth = |at: f64| -if is_upper { a.sf(at) } else { a.cdf(at) }.ln();
        let ends = rough
            .clone()
            .filter(|at| at.is_finite())
            .map(depth)
            .chain([0.0, 3.0, 10.0, 30.0, 100.0, 300.0]);
        let mut ends: Vec<f64> = ends.map(|end| end.clamp(2f64.ln(), 300.0)).collect();
        ends.sort_by(f64::total_cmp);
        let term = |depth: f64| {
            let at = a.inverse_ln_sf(if is_upper { -depth } else { (-(-depth).exp()).ln_1p() });
            (-depth).exp() * weight(at) * b.sf(x - at)
        };
        ends.dedup();
        integrate(term, &ends, 1e-11)
    };
    half(true) + half(false)
}

#[test]
fn two_risks_of_unlike_scales_match_quadrature() {
    assert_none(dice(6).map(|mut rng| {
        let sizes = [1.0, between(&mut rng, 1e-6, 3.0)].map(|scale| {
            let shape = between(&mut rng, 1.3, 5.0);
            match rng.random_range(0..6) {
                0 => format!("pareto(shape={shape}, scale={scale})"),
                1 => format!("lomax(shape={shape}, scale={scale}, shift=-{scale})"),
                2 => format!("lognormal(mu={}, sigma={})", scale.ln(), shape - 1.25),
                3 => format!("weibull(shape={}, scale={scale})", shape - 1.0),
                4 => format!("student_t(df={})", shape + 2.0),
                _ => format!("lomax(shape={shape}, scale={scale}, limit={})", 1e3 * scale),
            }
        });
        let parts = book(&[("1", &sizes[0]), ("1", &sizes[1])], 0.0);
        let [a, b] = [0, 1].map(|line| parts.sums()[line].size());
        let level = Level::from_return_period(between(&mut rng, 5.0, 1e3)).unwrap();
        let found = allocate(&parts, level, &to(1e-4)).unwrap();
        let [low, high] = found.total.interval;
        let excess = |x: f64| by_quadrature([b, a], x, |_| 1.0) - level.tail();
        assert!(
            found.total.converged && excess(low) >= -1e-12 && excess(high) <= 1e-12,
            "{sizes:?} {found:?}"
        );
        let q = crossing(excess, low, high, 1e-11);
        let truths = [[a, b], [b, a]].map(|pair| by_quadrature(pair, q, |at| at) / level.tail());
        fault(&parts, &found, &truths, true)
    }));
}

/// The quantile lies just above the large line's limit, so the small line alone picks the worst years.
#[test]
fn a_small_line_that_orders_an_atom_is_covered() {
    let level = Level::new(0.99).unwrap();
    for (amount, options) in [(30.0, to(1e-3)), (1e7, to(1e-3).samples(4000))] {
        let parts = book(
            &[("binomial(trials=1, p=0.1)", &format!("{amount}")), ("1", "exponential(rate=1)")],
            0.0,
        );
        let found = allocate(&parts, level, &options).unwrap();
        assert_none([fault(&parts, &found, &[amount, 1.0 + 10f64.ln()], amount < 1e3)].into_iter());
    }
}

#[test]
fn a_book_matches_figures_from_another_program() {
    let fire = ("poisson(mean=20)", "lomax(shape=1.8, scale=50)");
    let motor = ("negative_binomial(size=10, mean=300)", "lognormal(mu=1, sigma=1)");
    let parts =
        book(&[fire, motor, ("binomial(trials=5, p=0.1)", "weibull(shape=0.5, scale=200)")], 0.0);
    let found = allocate(&parts, Level::new(0.995).unwrap(), &to(1e-4)).unwrap();
    assert_both_right(&found.total, [9297.698685, 15390.382748], 1e-9);
    assert_none(
        [fault(&parts, &found, &[10570.514543, 1415.6771724, 3404.1910326], true)].into_iter(),
    );
    assert_right(&tail(&parts, 1e5, &to(1e-5)).unwrap(), 1e-5, 2.4051185389e-5, 1e-6);
    let shocked = book(&[fire, ("poisson(mean=300)", motor.1)], 0.25);
    assert_right(&tail(&shocked, 8e3, &to(1e-5)).unwrap(), 1e-5, 0.0049093962636, 1e-6);
}

#[test]
fn far_out_every_count_gives_one_big_jump() {
    for mut rng in dice(20) {
        let (parts, _) =
            two_lines(&mut rng, ["lomax(shape=2)".into(), "pareto(shape=2, scale=3)".into()]);
        let [m, n] = [0, 1].map(|line| parts.sums()[line].count().mean());
        assert_right(&tail(&parts, 1e60, &to(1e-5)).unwrap(), 1e-5, (m + 9.0 * n) * 1e-120, 1e-9);
    }
}

#[test]
fn a_line_with_no_mean_leaves_the_others_their_shares() {
    let parts = book(
        &[
            ("1", "pareto(shape=0.5)"),
            ("2", "3"),
            ("0", "lomax(shape=0.5)"),
            ("poisson(mean=2)", "0.001"),
        ],
        0.0,
    );
    let found = allocate(&parts, Level::new(0.99).unwrap(), &to(1e-4)).unwrap();
    let amounts: Vec<_> =
        found.contributions.iter().map(|it| it.amount.map(|it| it.value)).collect();
    assert_eq!(
        (found.total.expected_shortfall, &amounts[..3]),
        (None, &[None, Some(6.0), Some(0.0)][..])
    );
    assert!((found.total.quantile / 10_006.002 - 1.0).abs() < 1e-4);
    assert!((amounts[3].unwrap() / 0.002 - 1.0).abs() < 1e-4);
}

/// Geometric counts of one p add up to a negative binomial count.
#[test]
fn many_equal_lines_make_one_sum() {
    let (size, level) = ("lognormal(mu=0, sigma=1)", Level::new(0.995).unwrap());
    let parts = book(&[("geometric(p=0.5, from=0)", size); 100], 0.0);
    let whole =
        quantile(&sum("negative_binomial(size=100, p=0.5)", size), level, &to(1e-8)).unwrap();
    let found = allocate(&parts, level, &to(1e-4)).unwrap();
    assert_none(
        [fault(&parts, &found, &[whole.expected_shortfall.unwrap() / 100.0; 100], true)]
            .into_iter(),
    );
}

/// The faults of a tail and an allocation against `mean_of`, which gives E[1; total > x] and then
/// each line's E[line; total > x]. They need not converge, but their intervals must hold.
fn uncovered(parts: &Parts, level: Level, mean_of: impl Fn(f64) -> [f64; 3]) -> Option<String> {
    let q = crossing(|x| mean_of(x)[0] - level.tail(), -1e12, 1e12, 0.0);
    let ([beyond, truths @ ..], options) = (mean_of(q), to(1e-3).samples(CELLS));
    if (beyond / level.tail() - 1.0).abs() > 1e-9 {
        // The quantile is an atom, which other tests cover.
        return None;
    }
    let (at_q, found) =
        (tail(parts, q, &options).unwrap(), allocate(parts, level, &options).unwrap());
    let holds = |[low, high]: [f64; 2], truth: f64| {
        low - 1e-8 * truth.abs() <= truth && truth <= high + 1e-8 * truth.abs()
    };
    let truths = truths.map(|held| held / level.tail());
    let total_holds = holds(at_q.interval, beyond)
        && holds(found.total.interval, q)
        && holds(found.total.shortfall_interval.unwrap(), truths[0] + truths[1]);
    let wrong_total =
        || fault(parts, &found, &[f64::NAN], false).map(|it| format!("{q} {at_q:?} {it}"));
    if total_holds { fault(parts, &found, &truths, false) } else { wrong_total() }
}

/// Given the counts the total is normal, however narrow the sizes and however unlike their scales.
#[test]
fn narrow_lines_of_unlike_scales_are_covered() {
    assert_none(dice(5).map(|mut rng| {
        let means = [100.0, between(&mut rng, 1e-4, 300.0)];
        let sds = means.map(|mean| mean * between(&mut rng, 1e-3, 0.1));
        // So remote a least value changes nothing but the way to the answer.
        let over = if rng.random_bool(0.7) { ", over=0" } else { "" };
        let (parts, pairs) = two_lines(
            &mut rng,
            [0, 1].map(|i| format!("normal(mean={}, sd={}{over})", means[i], sds[i])),
        );
        let normal: Size = "normal(mean=0, sd=1)".parse().unwrap();
        uncovered(
            &parts,
            Level::from_return_period(between(&mut rng, 20.0, 1e5) + 0.123).unwrap(),
            |x| {
                pairs.iter().filter(|(n, _)| n[0] + n[1] > 0.0).fold(
                    [0.0; 3],
                    |sums, &(n, chance)| {
                        let [own, variances] =
                            [means, sds.map(|sd| sd * sd)].map(|of| [n[0] * of[0], n[1] * of[1]]);
                        let sd = (variances[0] + variances[1]).sqrt();
                        let z = (x - own[0] - own[1]) / sd;
                        let [first, second] = [0, 1]
                            .map(|i| own[i] * normal.sf(z) + variances[i] / sd * normal.pdf(z));
                        [
                            sums[0] + chance * normal.sf(z),
                            sums[1] + chance * first,
                            sums[2] + chance * second,
                        ]
                    },
                )
            },
        )
    }));
}

#[test]
fn fixed_amounts_beside_a_line_of_any_scale_are_covered() {
    assert_none(dice(5).map(|mut rng| {
        let (amount, shape) = (between(&mut rng, 1e-3, 1e4), between(&mut rng, 0.5, 5.0));
        let (parts, pairs) =
            two_lines(&mut rng, [format!("{amount}"), format!("gamma(shape={shape})")]);
        uncovered(
            &parts,
            Level::from_return_period(between(&mut rng, 20.0, 1e5) + 0.123).unwrap(),
            |x| {
                pairs.iter().fold([0.0; 3], |sums, &([m, n], chance)| {
                    let left = x - m * amount;
                    let sf = |shape: f64| {
                        Gamma::new(shape, 1.0).map_or(f64::from(left < 0.0), |law| law.sf(left))
                    };
                    let (beyond, held) =
                        (chance * sf(n * shape), chance * n * shape * sf(n * shape + 1.0));
                    [sums[0] + beyond, sums[1] + m * amount * beyond, sums[2] + held]
                })
            },
        )
    }));
}
