//! The observed claims below a threshold, in few enough points to write down and to draw from fast.

/// Up to this many distinct claims are kept as they are.
const MOST_POINTS: usize = 4096;

/// Values and their counts. Past [`MOST_POINTS`], neighbours are joined at their mean.
///
/// That keeps the mean claim, and moves no claim by more than 1/2048 of the range.
pub(crate) fn points(rising: &[f64]) -> Vec<(f64, u64)> {
    let equal = || rising.chunk_by(|a, b| a == b);
    if equal().count() <= MOST_POINTS {
        return equal().map(|run| (run[0], run.len() as u64)).collect();
    }
    // Half of the points go by count, to follow the crowd, and half by width, to follow the range.
    let most_claims = rising.len().div_ceil(MOST_POINTS / 2);
    let widest = (rising[rising.len() - 1] - rising[0]) / (MOST_POINTS / 2) as f64;
    let (mut points, mut rest) = (Vec::new(), rising);
    while let Some(&first) = rest.first() {
        let last = rest[most_claims.min(rest.len()) - 1].min(first + widest);
        let group;
        (group, rest) = rest.split_at(rest.partition_point(|&claim| claim <= last));
        let offset = group.iter().map(|claim| claim - first).sum::<f64>() / group.len() as f64;
        points.push(((first + offset).min(last), group.len() as u64));
    }
    points
}
