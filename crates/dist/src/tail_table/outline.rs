//! What a table starts from.

use crate::Tail;

/// What is known of a law before its tail is computed.
#[derive(Debug, Clone)]
pub struct TailOutline {
    /// The least and the greatest value, which may be infinite.
    pub support: (f64, f64),
    /// The points where the tail may jump or bend, rising. One that is missing costs time and accuracy.
    pub breaks: Vec<f64>,
    /// Whether the breaks hold all the mass.
    pub is_discrete: bool,
    /// A typical value, such as the median.
    pub centre: f64,
    /// A typical distance between values, above 0.
    pub scale: f64,
    /// How fast the right tail falls.
    pub tail: Tail,
    /// The exact mean and variance, if they are known.
    pub moments: Option<[f64; 2]>,
    /// The relative error to aim for. Beyond a tail of 1e-12, no less than 1e-6 is asked.
    pub tolerance: f64,
    /// The law as it is written.
    pub description: String,
}
