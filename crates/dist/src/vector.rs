//! Loops over slices that use the CPU's vector units, chosen at run time.
//!
//! The functions of one number are branch-free, so that [`map`] can inline and vectorise them. They
//! use no fused multiply-add, and so give the same bits on every CPU. They are good to a few units
//! in the last place, and treat subnormal numbers as 0. The polynomials in base e are those of
//! Sun's fdlibm, and those in base 2 interpolate at Chebyshev's nodes.

use multiversion::{multiversion, target::target_cfg_f};
use rand::{Rng, RngExt};
use std::f64::consts::{LN_2, LOG2_E};
use std::sync::atomic::{AtomicBool, Ordering};

const ONE_BITS: u64 = 0x3ff0_0000_0000_0000;
const MANTISSA: u64 = (1 << 52) - 1;
/// Adding this to a small number rounds it, and leaves the whole number as a biased exponent in the low bits.
const ROUNDER: f64 = (3u64 << 51) as f64 + 1023.0;

static AVOIDS_AVX512: AtomicBool = AtomicBool::new(false);

/// Sets whether the whole process runs as on a CPU without AVX-512. Only its speed changes.
pub fn avoid_avx512(avoids: bool) {
    AVOIDS_AVX512.store(avoids, Ordering::Relaxed);
}

/// Runs `work` compiled for the vector units. Mark the closure `#[inline(always)]`.
#[inline]
pub fn run<T>(work: impl FnOnce() -> T) -> T {
    if AVOIDS_AVX512.load(Ordering::Relaxed) { up_to_avx2(work) } else { up_to_avx512(work) }
}

#[multiversion(targets("x86_64+avx512f+avx512bw+avx512dq+avx512vl"))]
fn up_to_avx512<T>(work: impl FnOnce() -> T) -> T {
    if target_cfg_f!(target_feature = "avx512f") { work() } else { up_to_avx2(work) }
}

#[multiversion(targets("x86_64+avx2"))]
fn up_to_avx2<T>(work: impl FnOnce() -> T) -> T {
    work()
}

/// Replaces each value by `f` of it.
#[inline]
pub fn map(values: &mut [f64], f: impl Fn(f64) -> f64) {
    run(
        #[inline(always)]
        move || {
            for value in values {
                *value = f(*value);
            }
        },
    );
}

/// Replaces each value by `f` of it and of its partner in `others`.
#[inline]
pub fn zip(values: &mut [f64], others: &[f64], f: impl Fn(f64, f64) -> f64) {
    run(
        #[inline(always)]
        move || {
            for (value, other) in values.iter_mut().zip(others) {
                *value = f(*value, *other);
            }
        },
    );
}

/// Replaces each row of `block` but the first by `f` of the new row before it and of itself.
#[inline(always)]
pub fn scan_rows(block: &mut [f64], width: usize, f: impl Fn(f64, f64) -> f64) {
    run(
        #[inline(always)]
        move || {
            for start in (width..block.len()).step_by(width) {
                let (before, row) = block[start - width..].split_at_mut(width);
                row.iter_mut().zip(before).for_each(|(value, before)| *value = f(*before, *value));
            }
        },
    );
}

/// Sets each of the `totals` to the sum of its column in `block`.
pub fn sum_rows(totals: &mut [f64], block: &[f64]) {
    totals.fill(0.0);
    run(
        #[inline(always)]
        move || {
            for row in block.chunks_exact(totals.len()) {
                totals.iter_mut().zip(row).for_each(|(total, value)| *total += value);
            }
        },
    );
}

/// One column of a `block` whose rows have this `width`.
pub fn column(block: &[f64], width: usize, index: usize) -> impl Iterator<Item = f64> + Clone {
    block[index..].iter().step_by(width).copied()
}

/// The smaller of two numbers, in one instruction; `b` if either is NaN.
#[inline(always)]
pub fn min(a: f64, b: f64) -> f64 {
    if a < b { a } else { b }
}

/// The larger of two numbers, in one instruction; `b` if either is NaN.
#[inline(always)]
pub fn max(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}

/// `value`, but with 0 for -0. Wrap a [`min`] or a [`max`] in it where that replaces one of its own arguments.
///
/// Otherwise the compiler stores only the lanes that change, which AMD's CPUs do slowly under AVX2.
#[inline(always)]
pub fn stored_whole(value: f64) -> f64 {
    value + 0.0
}

/// `(k, m)` for `x = 2^k m`, with m between the roots of 1/2 and 2.
#[inline(always)]
fn binary_parts(x: f64) -> (f64, f64) {
    const ROOT_HALF: u64 = 0x3fe6_a09e_667f_3bcd;
    const TWO_52: f64 = (1u64 << 52) as f64;
    let bits = x.to_bits().wrapping_add(ONE_BITS - ROOT_HALF);
    let k = f64::from_bits((bits >> 52) | TWO_52.to_bits()) - (TWO_52 + 1023.0);
    (k, f64::from_bits((bits & MANTISSA) + ROOT_HALF))
}

/// The natural logarithm of `x >= 0`.
#[inline(always)]
pub fn ln(x: f64) -> f64 {
    let (k, m) = binary_parts(x);
    let f = m - 1.0;
    let s = f / (2.0 + f);
    let z = s * s;
    let w = z * z;
    let even =
        0.399_999_999_994_094_2 + w * (0.222_221_984_321_497_84 + w * 0.153_138_376_992_093_73);
    let odd = 0.666_666_666_666_673_5
        + w * (0.285_714_287_436_623_9
            + w * (0.181_835_721_616_180_5 + w * 0.147_981_986_051_165_86));
    let logarithm = k * LN_2 + (f - s * (f - (z * odd + w * even)));
    let logarithm = if x < f64::MIN_POSITIVE { f64::NEG_INFINITY } else { logarithm };
    if x == f64::INFINITY { x } else { logarithm }
}

/// `ln(1 + x)` for `x >= -1`, accurate near 0.
#[inline(always)]
pub fn ln_1p(x: f64) -> f64 {
    let sum = 1.0 + x;
    let rounding = (x - (sum - 1.0)) / sum;
    ln(sum) + if rounding.is_nan() { 0.0 } else { rounding }
}

/// `(2^k, e^r - 1)` for `x = k ln 2 + r`.
#[inline(always)]
fn exp_parts(x: f64) -> (f64, f64) {
    const LN_2_HIGH: f64 = 0.693_147_180_369_123_8;
    const LN_2_LOW: f64 = 1.908_214_929_270_587_7e-10;
    let biased = x * LOG2_E + ROUNDER;
    let k = biased - ROUNDER;
    let r = (x - k * LN_2_HIGH) - k * LN_2_LOW;
    let z = r * r;
    let w = z * z;
    let series = (0.166_666_666_666_666_02 - z * 2.777_777_777_701_559_3e-3)
        + w * ((6.613_756_321_437_934e-5 - z * 1.653_390_220_546_525_2e-6)
            + w * 4.138_136_797_057_238_5e-8);
    let c = r - z * series;
    (f64::from_bits(biased.to_bits() << 52), r + r * c / (2.0 - c))
}

/// `e^x`: 0 below about 1e-308, and infinite above 1e308.
#[inline(always)]
pub fn exp(x: f64) -> f64 {
    let (power, rest) = exp_parts(max(-709.0, min(710.0, x)));
    power * (1.0 + rest)
}

/// `e^x - 1`, accurate near 0. It stops growing at 8e307.
#[inline(always)]
pub fn exp_m1(x: f64) -> f64 {
    let (power, rest) = exp_parts(max(-40.0, min(709.0, x)));
    power * rest + (power - 1.0)
}

/// The binary logarithm of a probability. With [`exp2_m1`] it takes a power in fewer steps than base e does.
#[inline(always)]
pub(crate) fn log2_of_chance(q: f64) -> f64 {
    let (k, m) = binary_parts(q);
    // log2 m = 2 artanh(s) / ln 2.
    let s = (m - 1.0) / (m + 1.0);
    let z = s * s;
    let w = z * z;
    let even = 2.0 * LOG2_E
        + w * (0.577_078_017_246_328_6
            + w * (0.320_616_388_132_245_47 + w * 0.242_916_085_398_753_5));
    let odd = 0.961_796_693_924_334_5 + w * (0.412_198_402_048_275_2 + w * 0.261_444_249_352_291_5);
    if q < f64::MIN_POSITIVE { f64::NEG_INFINITY } else { k + s * (even + z * odd) }
}

/// `2^x - 1` for `x >= 0`, accurate near 0. It stops growing at 9e307.
#[inline(always)]
pub(crate) fn exp2_m1(x: f64) -> f64 {
    let x = min(1023.0, x);
    let biased = x + ROUNDER;
    let r = x - (biased - ROUNDER);
    let z = r * r;
    // odd / even = 2 tanh(r ln 2 / 2).
    let odd = r * (65_550.990_130_612_02 + z * (874.743_276_604_797_1 + z));
    let even = 94_570.088_386_795_32 + z * (5_048.361_453_204_155 + z * 21.650_270_707_388_835);
    let power = f64::from_bits(biased.to_bits() << 52);
    power * (odd / (even - 0.5 * odd)) + (power - 1.0)
}

/// `ln(1 + e^x)`, which does not overflow.
#[inline(always)]
pub fn softplus(x: f64) -> f64 {
    max(x, 0.0) + ln_1p(exp(-x.abs()))
}

#[inline(always)]
fn unit_interval(word: u64) -> f64 {
    // The middle of one of 2^52 cells, so never 0 or 1.
    f64::from_bits((word >> 12) | ONE_BITS) - (1.0 - f64::EPSILON / 2.0)
}

/// A uniform draw, strictly between 0 and 1.
#[inline]
pub fn uniform<R: Rng + ?Sized>(rng: &mut R) -> f64 {
    unit_interval(rng.next_u64())
}

/// Fills `values` with uniform draws, strictly between 0 and 1.
///
/// A random word gives two draws: itself, and itself with its bytes reversed. Each is uniform to 52
/// bits, and their leading 32 bits are independent. The pair is a random point of Hammersley's net of
/// 2^64 points in base 256, so the chance of any rectangle is as exact as that of an interval.
///
/// That holds only if all 64 bits of a word are random. A generator with weak low bits, such as a plain
/// linear congruential one, leads the second draws with them.
pub fn fill_uniform(rng: &mut dyn Rng, values: &mut [f64]) {
    if values.len() <= 8 {
        return values.fill_with(|| uniform(rng));
    }
    let (forward, reversed) = values.split_at_mut(values.len().div_ceil(2));
    rng.fill(bytemuck::cast_slice_mut::<f64, u64>(forward));
    let (forward, unpaired) = forward.split_at_mut(reversed.len());
    unpaired.iter_mut().for_each(|word| *word = unit_interval(word.to_bits()));
    run(
        #[inline(always)]
        move || {
            for (first, second) in forward.iter_mut().zip(reversed) {
                let word = first.to_bits();
                (*first, *second) = (unit_interval(word), unit_interval(word.swap_bytes()));
            }
        },
    );
}

/// The index that a `uniform` picks, in proportion to `weights`. It is never one of weight 0, unless all are.
#[inline]
pub fn pick(uniform: f64, weights: impl Iterator<Item = f64> + Clone) -> usize {
    let (mut left, mut chosen) = (uniform * weights.clone().sum::<f64>(), 0);
    for (index, weight) in weights.enumerate() {
        chosen = if left >= 0.0 && weight > 0.0 { index } else { chosen };
        left -= weight;
    }
    chosen
}

/// Combines `values` in four interleaved runs, which the compiler can keep in one register.
#[inline(always)]
pub fn fold(values: &[f64], start: f64, f: impl Fn(f64, f64) -> f64) -> f64 {
    let (chunks, rest) = values.as_chunks::<4>();
    let runs =
        chunks.iter().fold([start; 4], |runs, chunk| std::array::from_fn(|i| f(runs[i], chunk[i])));
    rest.iter().fold(f(f(runs[0], runs[2]), f(runs[1], runs[3])), |all, &value| f(all, value))
}

/// The sum of `values`.
#[inline(always)]
pub fn sum(values: &[f64]) -> f64 {
    fold(values, 0.0, |a, b| a + b)
}

#[cfg(test)]
mod tests {
    use super::*;
    use approx::assert_relative_eq;

    #[test]
    fn kernels_match_the_standard_library() {
        for step in -70_000..70_000 {
            let x = f64::from(step) * 0.010_07;
            let size = x.exp();
            let small = size.min(0.9);
            for (ours, truth) in [
                (exp(x), size),
                (exp_m1(x), x.exp_m1()),
                (exp_m1(-small), (-small).exp_m1()),
                (ln(size), size.ln()),
                (ln_1p(size), size.ln_1p()),
                (ln_1p(-small), (-small).ln_1p()),
                (log2_of_chance(small), small.log2()),
                (log2_of_chance(1.0 - small), (1.0 - small).log2()),
                (exp2_m1(small), (small * LN_2).exp_m1()),
                (exp2_m1(1.0 + x.abs()), (1.0 + x.abs()).exp2() - 1.0),
            ] {
                assert_relative_eq!(ours, truth, epsilon = 0.0, max_relative = 7e-16);
            }
        }
    }

    #[test]
    fn the_ends_of_the_range_are_guarded() {
        let inf = f64::INFINITY;
        assert_eq!([ln(0.0), ln(inf), ln_1p(-1.0), ln_1p(inf)], [-inf, inf, -inf, inf]);
        assert_eq!([exp(-inf), exp(-800.0), exp(800.0), exp_m1(-inf)], [0.0, 0.0, inf, -1.0]);
        assert!(exp_m1(inf) > 1e307 && exp(f64::NAN).is_nan());
        assert_eq!([log2_of_chance(0.0), log2_of_chance(1.0), exp2_m1(0.0)], [-inf, 0.0, 0.0]);
        assert!(exp2_m1(inf) > 1e307);
        assert!(unit_interval(0) > 0.0 && unit_interval(u64::MAX) < 1.0);
    }

    #[test]
    fn the_two_draws_from_one_word_are_independent() {
        use rand::SeedableRng;
        assert_independent_pairs(&mut rand_chacha::ChaCha8Rng::seed_from_u64(1));
        assert_independent_pairs(&mut rand::rngs::Xoshiro256PlusPlus::seed_from_u64(1));
        // This one makes a word from two outputs of 32 bits.
        assert_independent_pairs(&mut rand::rngs::Xoshiro128PlusPlus::seed_from_u64(1));
    }

    fn assert_independent_pairs(rng: &mut dyn Rng) {
        const PAIRS: usize = 1 << 20;
        let mut draws = vec![0.0; 2 * PAIRS];
        fill_uniform(rng, &mut draws);
        let mut cells = vec![0.0; 1 << 16];
        for (first, second) in draws.iter().zip(&draws[PAIRS..]) {
            cells[256 * (256.0 * first) as usize + (256.0 * second) as usize] += 1.0;
        }
        let chi_square: f64 = cells.iter().map(|count: &f64| (count - 16.0).powi(2) / 16.0).sum();
        assert!((chi_square - 65_535.0).abs() < 4.0 * (2.0 * 65_535f64).sqrt(), "{chi_square}");
    }

    #[test]
    fn every_vector_path_has_the_scalar_bits() {
        let chances = || (1..1000).map(|i| f64::from(i) / 1000.0);
        let power = |u: f64| exp_m1(-ln(u) / 2.3) + exp2_m1(-log2_of_chance(u) / 2.3);
        let scalar: Vec<f64> = chances().map(|u| power(std::hint::black_box(u))).collect();
        for avoids in [true, false] {
            avoid_avx512(avoids);
            let mut values: Vec<f64> = chances().collect();
            map(&mut values, power);
            assert_eq!(values, scalar);
        }
    }
}
