//! What every size must satisfy. `data/tails.csv` holds values from mpmath at 400 digits or more.

use crate::{assert_close, assert_frequency, integrated_tail, sizes};
use bigjump_dist::{Count, Size, expectation, integrate_sf, numeric::integrate};
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

#[test]
fn far_tails_match_high_precision_values() {
    let mut table = csv::Reader::from_reader(include_str!("../data/tails.csv").as_bytes());
    for row in table.deserialize() {
        let (law, x, sf, ln_sf, cdf): (String, f64, f64, f64, f64) = row.unwrap();
        let ours = match law.parse::<Count>() {
            Ok(count) => [count.sf(x as u64), count.ln_sf(x as u64), count.cdf(x as u64)],
            Err(_) => {
                law.parse().map(|size: Size| [size.sf(x), size.ln_sf(x), size.cdf(x)]).unwrap()
            }
        };
        for (ours, truth) in ours.into_iter().zip([sf, ln_sf, cdf]) {
            assert_close(ours, truth, 1e-12, format!("{law} at {x}"));
        }
    }
}

#[test]
fn isf_inverts_sf_on_both_paths() {
    for size in sizes() {
        let chances: Vec<f64> =
            (1..=2900).map(|step| 10f64.powf(-f64::from(step) / 10.0)).chain([0.9, 0.99]).collect();
        let mut block = chances.clone();
        size.map_isf(&mut block);
        let mut tails = block.clone();
        size.map_sf(&mut tails);
        for ((q, fast), fast_tail) in chances.into_iter().zip(block).zip(tails) {
            let x = size.isf(q);
            assert_close(fast, x, 2e-12, format!("{size}, block isf at {q:e}"));
            assert_close(fast_tail, size.sf(fast), 2e-12, format!("{size}, block sf at {fast:e}"));
            match size.mass_at(x) {
                // Near a finite end or a gap, neighbouring floats have very different tails.
                0.0 if size.sf(x * (1.0 + 1e-15)) <= q && q <= size.sf(x * (1.0 - 1e-15)) => {}
                0.0 => assert_close(size.sf(x), q, 1e-12, format!("{size} at {q:e}")),
                mass => assert!(
                    size.sf(x) <= q && q <= (size.sf(x) + mass) * (1.0 + 1e-12),
                    "{size} at {q:e}"
                ),
            }
        }
    }
}

#[test]
fn the_ends_of_the_line_are_handled() {
    for size in sizes() {
        let mut ends = [f64::NEG_INFINITY, f64::INFINITY];
        assert_eq!(
            ends.map(|x| [size.sf(x), size.ln_sf(x).exp(), size.cdf(x)]),
            [[1.0, 1.0, 0.0], [0.0, 0.0, 1.0]],
            "{size}"
        );
        size.map_sf(&mut ends);
        assert_eq!(ends, [1.0, 0.0], "{size}");
        assert_eq!((size.isf(1.0), size.isf(0.0)), size.support(), "{size}");
    }
}

#[test]
fn block_tails_hold_up_to_the_greatest_float() {
    for text in [
        "student_t(df=0.1)",
        "student_t(df=0.001)",
        "pareto_laplace(shape=0.1)",
        "lomax(shape=0.1, scale=0.01)",
        "symmetric_lomax(shape=0.1, scale=1e-100)",
        "pareto(shape=0.1, scale=0.01)",
        "gpd(xi=10)",
        "gpd(xi=0.9, scale=0.5)",
        "burr(c=0.5, k=0.2, scale=0.01)",
        "weibull(shape=0.001, scale=0.01)",
        "lognormal(mu=0, sigma=100)",
    ] {
        let size: Size = text.parse().unwrap();
        for x in [1e99, 1e149, 1e151, 1e250, 1e308, f64::MAX, -1e308] {
            let mut block = [x; 9];
            size.map_sf(&mut block);
            assert!(size.ln_sf(x).is_finite(), "{size} at {x:e}");
            assert_close(block[0], size.sf(x), 2e-12, format!("{size} at {x:e}"));
        }
    }
}

#[test]
fn block_quantiles_hold_where_the_inverse_is_steep() {
    let steep = ["student_t(df=0.1)", "pareto_laplace(shape=0.03)", "gamma(shape=0.02)"];
    let sizes = steep.map(|text| text.parse().unwrap());
    for size in sizes.into_iter().chain([integrated_tail("gamma(shape=12, scale=1/12)")]) {
        let chances: Vec<f64> = (0..2000).map(|step| (f64::from(step) + 0.3) / 2000.0).collect();
        let mut block = chances.clone();
        size.map_isf(&mut block);
        for (q, x) in chances.into_iter().zip(block) {
            assert_close(x, size.isf(q), 1e-11, format!("{size} at {q}"));
        }
    }
}

#[test]
fn densities_and_atoms_add_up_to_the_tail() {
    for size in sizes() {
        let (from, to) = (size.isf(0.8), size.isf(0.001));
        let atoms = size.atoms().into_iter().filter(|atom| atom.at > from && atom.at <= to);
        let mut points: Vec<f64> =
            size.kinks().into_iter().filter(|&x| x > from && x < to).chain([from, to]).collect();
        points.sort_by(f64::total_cmp);
        let mass =
            integrate(|x| size.pdf(x), &points, 1e-11) + atoms.map(|atom| atom.mass).sum::<f64>();
        assert_close(mass, size.sf(from) - size.sf(to), 1e-9, &size);
    }
}

#[test]
fn moments_match_quadrature() {
    for size in sizes() {
        let index = size.tail().index();
        let close = |ours: f64, truth: f64| {
            assert!(
                (ours - truth).abs() < 1e-9 * truth.abs() + 1e-12,
                "{size}: {ours} is not {truth}"
            )
        };
        close(size.moment(0.5), expectation(&*size, |x| x.abs().sqrt()));
        assert_eq!(
            (size.mean().is_finite(), size.variance().is_finite()),
            (index > 1.0, index > 2.0),
            "{size}"
        );
        if index > 2.0 {
            let mean = size.mean();
            close(mean, expectation(&*size, |x| x));
            close(size.variance(), expectation(&*size, |x| (x - mean).powi(2)));
            for x in [-1.0, size.isf(0.3), size.isf(1e-40)] {
                close(size.mean_excess(x), integrate_sf(&*size, x, f64::INFINITY));
            }
        }
    }
}

#[test]
fn a_gamma_law_s_far_mean_excess_matches_quadrature() {
    for shape in [0.001, 0.3, 12.0, 40.5, 1e4] {
        let size: Size = format!("gamma(shape={shape}, scale=2)").parse().unwrap();
        for x in [-30.0, -70.0, -200.0, -900.0].map(|ln_q| size.inverse_ln_sf(ln_q)) {
            assert_close(size.mean_excess(x), integrate_sf(&*size, x, f64::INFINITY), 1e-11, &size);
        }
    }
}

#[test]
fn draws_above_a_level_have_the_conditional_law() {
    // At half the draws, five deviations of 400,000 are 0.8%.
    const DRAWS: usize = 400_000;
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    for size in sizes() {
        let levels = [
            f64::NEG_INFINITY,
            size.isf(0.1),
            size.inverse_ln_sf(-680.0),
            size.inverse_ln_sf(-900.0),
        ];
        for level in levels.into_iter().filter(|&level| level < size.support().1.min(1e300)) {
            // The deep levels take a root search for each draw, so share them out over the laws.
            let mut draws =
                vec![level; if size.ln_sf(level) < -600.0 { DRAWS / 10 } else { DRAWS }];
            size.sample_above_block(&mut rng, &mut draws);
            assert!(draws.iter().all(|&x| x.is_finite() && x > level), "{size} above {level}");
            for share in [0.9f64, 0.5, 0.05] {
                let x = size.inverse_ln_sf(size.ln_sf(level) + share.ln());
                let chance = (size.ln_sf(x) - size.ln_sf(level)).exp();
                let hits = draws.iter().filter(|&&draw| draw > x).count();
                assert_frequency(hits, draws.len(), chance, format!("{size} above {level}"));
            }
        }
    }
}

#[test]
fn quadrature_keeps_the_mean_that_lies_beyond_the_floats() {
    let size: Size = "lomax(shape=1.001)".parse().unwrap();
    assert_close(integrate_sf(&*size, 0.0, f64::INFINITY), size.mean(), 1e-10, size);
}
