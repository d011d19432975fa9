//! The tolerances and cut-offs that more than one step of the method rests on.

/// Points this near, relative to their size, differ only by rounding.
pub(crate) const SAME_POINT: f64 = 1e-14;

/// The relative error of a point's place on a grid, after the shift and the division by the step.
pub(crate) const PLACE_ROUNDING: f64 = 1e-13;

/// The relative error of any tail from the laws' own functions and their quadrature.
pub(crate) const TAIL_ROUNDING: f64 = 2e-12;

/// The same for a mean excess.
pub(crate) const EXCESS_ROUNDING: f64 = 1e-11;

/// Below this, products of probabilities leave the range of `f64`.
pub(crate) const LEAST_PROBABILITY: f64 = 1e-301;

/// The range of points, measured from the compound's shift, whose grids stay within that of `f64`.
pub(crate) const NEAREST: f64 = 1e-290;
pub(crate) const FARTHEST: f64 = 1e304;

/// The shares of the asked error that go to the noise of the arithmetic, to the mass left below a
/// grid's first node, to the floor under terms with no lower bound, and to stairs not searched for.
pub(crate) const NOISE_SHARE: f64 = 0.01;
pub(crate) const NEGLECTED_SHARE: f64 = 1e-4;
pub(crate) const FLOOR_SHARE: f64 = 0.1;
pub(crate) const STAIRS_SHARE: f64 = 0.3;

/// A figure that is nearer 0 than this share of the sum's scale has its error measured against that.
pub(crate) const LEAST_SCALE: f64 = 1e-3;

/// The least error that the options allow.
pub(crate) const LEAST_REL_ERROR: f64 = 1e-11;

/// The error that the arithmetic aims for when a number of cells is asked for instead of an error.
pub(crate) const ERROR_FOR_SET_CELLS: f64 = 1e-8;

/// The cells below the point of interest on the first grid. With the margin they fill a power of 2.
pub(crate) const FIRST_CELLS: f64 = 28.0;

/// Each rounding goes on to so many cells before the remedies for atoms are tried.
pub(crate) const PLAIN_CELLS: usize = 1 << 12;

/// It goes on for two more grids while its error is within this factor of the asked one.
pub(crate) const NEARLY_MET: f64 = 16.0;

/// From so many terms on average, a sum is likely to be smooth whatever its sizes are.
pub(crate) const MANY_TERMS: f64 = 10.0;

/// The most cells under high-order rounding, which needs few where it helps at all: for fewer
/// terms than that, and for more.
pub(crate) const MOST_HIGH_ORDER_CELLS: [usize; 2] = [1 << 14, 1 << 18];

/// The most points of all the spectra together. It keeps memory under 200 MB.
pub(crate) const MOST_POINTS: usize = 1 << 21;

/// The most cells of all the pools' terms together, of which there may be three copies.
pub(crate) const MOST_TERM_CELLS: usize = 10 << 20;

/// The most multiplications of one grid: about a second of direct convolution, or of matrices.
pub(crate) const MOST_DIRECT_WORK: f64 = 2e9;
pub(crate) const MOST_MATRIX_WORK: f64 = 5e8;
