//! Adaptive Gauss-Kronrod quadrature, with QUADPACK's 15-point rule.

/// Node, Kronrod weight and Gauss weight, for the positive half of [-1, 1].
const RULE: [(f64, f64, f64); 8] = [
    (0.991_455_371_120_812_6, 0.022_935_322_010_529_225, 0.0),
    (0.949_107_912_342_758_5, 0.063_092_092_629_978_55, 0.129_484_966_168_869_7),
    (0.864_864_423_359_769_1, 0.104_790_010_322_250_18, 0.0),
    (0.741_531_185_599_394_4, 0.140_653_259_715_525_92, 0.279_705_391_489_276_64),
    (0.586_087_235_467_691_1, 0.169_004_726_639_267_9, 0.0),
    (0.405_845_151_377_397_2, 0.190_350_578_064_785_42, 0.381_830_050_505_118_9),
    (0.207_784_955_007_898_48, 0.204_432_940_075_298_89, 0.0),
    (0.0, 0.209_482_141_084_727_83, 0.417_959_183_673_469_4),
];

const MOST_SPLITS: usize = 2000;

/// The rule on `[from, to]`: node, Kronrod weight and Gauss weight.
pub(crate) fn kronrod_nodes(from: f64, to: f64) -> [(f64, f64, f64); 15] {
    let half = 0.5 * to - 0.5 * from;
    std::array::from_fn(|i| {
        let (node, kronrod, gauss) = RULE[i.min(14 - i)];
        let offset = if i < 7 { -node } else { node };
        (from + half + half * offset, half * kronrod, half * gauss)
    })
}

struct Panel {
    from: f64,
    to: f64,
    value: f64,
    error: f64,
}

impl Panel {
    fn new(f: &impl Fn(f64) -> f64, from: f64, to: f64) -> Self {
        let (mut value, mut coarse) = (0.0, 0.0);
        for (x, kronrod, gauss) in kronrod_nodes(from, to) {
            let height = f(x);
            value += kronrod * height;
            coarse += gauss * height;
        }
        Self { from, to, value, error: (value - coarse).abs() }
    }
}

/// The result of quadrature.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Integral {
    /// The best value found.
    pub value: f64,
    /// An estimate of its absolute error, which for a smooth integrand is far too large.
    pub error: f64,
    /// The integral of `|f|`, which relative errors are shares of.
    pub magnitude: f64,
}

impl Integral {
    /// A value that needed no quadrature.
    pub(crate) fn known(value: f64, error: f64) -> Self {
        Self { value, error, magnitude: value.abs() }
    }

    /// The value, or `None` if quadrature gave up short of this relative `tolerance`.
    ///
    /// An infinite value is passed on, as that of a divergent integral.
    pub fn within(self, tolerance: f64) -> Option<f64> {
        let allowed = (tolerance * self.magnitude).max(f64::MIN_POSITIVE);
        (self.error <= allowed || self.value.is_infinite()).then_some(self.value)
    }

    pub(crate) fn times(self, factor: f64) -> Self {
        let Self { value, error, magnitude } = self;
        Self { value: factor * value, error: factor * error, magnitude: factor * magnitude }
    }
}

impl std::ops::Add for Integral {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self {
            value: self.value + other.value,
            error: self.error + other.error,
            magnitude: self.magnitude + other.magnitude,
        }
    }
}

/// The integral by adaptive quadrature, whether or not it reached the `tolerance`.
pub fn integrate(f: impl Fn(f64) -> f64, points: &[f64], tolerance: f64) -> f64 {
    integrate_with_error(f, points, tolerance).value
}

/// The integral of `f` from the first of the rising `points` to the last.
///
/// Put a point at each jump or kink of `f`, and enough of them that no peak hides between two.
/// The `tolerance` is relative to the integral of `|f|`, and smooth integrands do far better.
/// It gives up after 2,000 splits, so ask the result whether it is [`within`](Integral::within) what you need.
pub fn integrate_with_error(f: impl Fn(f64) -> f64, points: &[f64], tolerance: f64) -> Integral {
    let spans = points.windows(2).filter(|span| span[1] > span[0]);
    let mut panels: Vec<Panel> = spans.map(|span| Panel::new(&f, span[0], span[1])).collect();
    let most_panels = panels.len() + MOST_SPLITS;
    while panels.len() < most_panels {
        let allowed = tolerance * panels.iter().map(|panel| panel.value.abs()).sum::<f64>();
        let error: f64 = panels.iter().map(|panel| panel.error).sum();
        if error <= allowed || !error.is_finite() {
            break;
        }
        let worst = panels.iter().map(|panel| panel.error).fold(0.0, f64::max);
        for index in 0..panels.len() {
            let Panel { from, to, error, .. } = panels[index];
            if error >= worst / 8.0 {
                let middle = 0.5 * from + 0.5 * to;
                panels[index] = Panel::new(&f, from, middle);
                panels.push(Panel::new(&f, middle, to));
            }
        }
    }
    let total = |part: fn(&Panel) -> f64| panels.iter().map(part).sum();
    Integral {
        value: total(|panel| panel.value),
        error: total(|panel| panel.error),
        magnitude: total(|panel| panel.value.abs()),
    }
}

/// `from`, the `points` that lie between, and `to`: rising, and each once.
pub(crate) fn break_points(points: impl IntoIterator<Item = f64>, from: f64, to: f64) -> Vec<f64> {
    let mut points: Vec<f64> =
        points.into_iter().filter(|&x| x > from && x < to).chain([from, to]).collect();
    points.sort_by(f64::total_cmp);
    points.dedup();
    points
}

#[cfg(test)]
mod tests {
    use super::*;
    use approx::assert_relative_eq;

    #[test]
    fn giving_up_is_reported() {
        let smooth = integrate_with_error(f64::sin, &[0.0, 1.0], 1e-12);
        assert_eq!(smooth.within(1e-12), Some(smooth.value));
        let staircase = integrate_with_error(|x| (1e5 * x * x).floor(), &[0.0, 1.0], 1e-12);
        assert!(staircase.within(1e-9).is_none() && staircase.within(1e-3).is_some());
        assert!(integrate_with_error(|_| f64::NAN, &[0.0, 1.0], 1e-12).within(0.1).is_none());
    }

    #[test]
    fn smooth_and_singular_integrands() {
        assert_relative_eq!(
            integrate(f64::exp, &[0.0, 30.0], 1e-12),
            30f64.exp_m1(),
            max_relative = 1e-14
        );
        assert_relative_eq!(
            integrate(|x| x.powf(-0.5), &[0.0, 1.0], 1e-12),
            2.0,
            max_relative = 1e-11
        );
    }
}
