//! Averages. Each takes at least one value.

pub(crate) fn median(values: impl IntoIterator<Item = f64>) -> f64 {
    let mut values: Vec<_> = values.into_iter().collect();
    values.sort_by(f64::total_cmp);
    values[(values.len() - 1) / 2].midpoint(values[values.len() / 2])
}

pub(crate) fn geometric_mean(values: impl IntoIterator<Item = f64>) -> f64 {
    let logarithms: Vec<_> = values.into_iter().map(f64::ln).collect();
    (logarithms.iter().sum::<f64>() / logarithms.len() as f64).exp()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_median_ignores_an_outlier() {
        assert_eq!(median([90.0, 1.0, 2.0]), 2.0);
        assert_eq!(median([90.0, 1.0, 2.0, 4.0]), 3.0);
    }

    #[test]
    fn a_doubling_and_a_halving_cancel() {
        assert!((geometric_mean([2.0, 0.5, 8.0]) - 2.0).abs() < 1e-12);
    }
}
