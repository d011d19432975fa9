//! The features of a draw that a sampler can set.

/// A function of a copula's inputs whose rank is uniform, and given which the rest is easy to draw.
#[derive(Debug, Clone, PartialEq)]
pub enum Projection {
    /// The line at this place.
    Line(usize),
    /// The factor that all the lines of an Archimedean copula share.
    Frailty,
    /// A combination of an elliptical copula's normal inputs, as places and coefficients of length 1.
    Direction(Vec<(usize, f64)>),
}
