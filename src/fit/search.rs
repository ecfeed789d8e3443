//! Learns which candidate is best from a few comparisons, any of which may be wrong.
//!
//! How well each suits the listener is a Gaussian belief. Near sizes of one head are alike, and so is one
//! size on all heads, so each answer also teaches about candidates that were not heard. The update is that of a
//! probit model by assumed density filtering (Herbrich, Minka and Graepel, 2006).

pub const ROUNDS: usize = 16;
/// The spread of a listener's judgement, in units of the spread between candidates.
const NOISE: f64 = 0.6;
/// Sizes this far apart, as the logarithm of their ratio, are still alike.
const ALIKE: f64 = 0.11;
/// The shares of the belief's variance: of a head, of a size on all heads, and of a size on one head.
const SHARES: [f64; 3] = [0.3, 0.45, 0.25];
/// Few people are further than this from their first guess.
const FIRST_SPREAD: f64 = 0.2;
/// How much a challenger's doubt counts in its favour.
const CURIOSITY: f64 = 2.0;

pub struct Search {
    means: Vec<f64>,
    covariances: Vec<Vec<f64>>,
    asked: Vec<[usize; 2]>,
}

/// The density of the normal distribution over its integral, by a logistic curve in place of the integral.
fn surprise(margin: f64) -> f64 {
    let margin = margin.max(-2.0);
    (-0.5 * margin * margin).exp() / std::f64::consts::TAU.sqrt() * (1.0 + (-1.702 * margin).exp())
}

impl Search {
    /// Candidates are numbered head by head, with all sizes for each.
    pub fn new(heads: usize, sizes: &[f32], first_size: f32) -> Self {
        let log_size = |candidate: usize| f64::from(sizes[candidate % sizes.len()] / first_size).ln();
        let covariance = |one: usize, other: usize| {
            let same_head = f64::from(u8::from(one / sizes.len() == other / sizes.len()));
            let near = (-0.5 * ((log_size(one) - log_size(other)) / ALIKE).powi(2)).exp();
            SHARES[0] * same_head + (SHARES[1] + SHARES[2] * same_head) * near
        };
        let all = || 0..heads * sizes.len();
        Self {
            means: all().map(|candidate| -(log_size(candidate) / FIRST_SPREAD).powi(2)).collect(),
            covariances: all().map(|one| all().map(|other| covariance(one, other)).collect()).collect(),
            asked: Vec::new(),
        }
    }

    pub fn round(&self) -> usize {
        self.asked.len()
    }

    /// Of equals, the first.
    fn highest(&self, score: impl Fn(usize) -> f64) -> usize {
        (0..self.means.len()).rev().max_by(|&one, &other| score(one).total_cmp(&score(other))).unwrap_or(0)
    }

    pub fn best(&self) -> usize {
        self.highest(|candidate| self.means[candidate])
    }

    fn variance_of_difference(&self, [one, other]: [usize; 2]) -> f64 {
        (self.covariances[one][one] + self.covariances[other][other] - 2.0 * self.covariances[one][other])
            .max(0.0)
    }

    /// The leader and the one most likely to beat it, in an order that does not tell which is which.
    pub fn pair(&self) -> Option<[usize; 2]> {
        let leader = self.best();
        let hope = |other: usize| {
            self.means[other] + CURIOSITY * self.variance_of_difference([leader, other]).sqrt()
        };
        let challenger = self.highest(|other| if other == leader { f64::MIN } else { hope(other) });
        let is_swapped = crate::dsp::math::hash_noise(15, self.round() as u64) > 0.0;
        (self.round() < ROUNDS).then_some(if is_swapped {
            [challenger, leader]
        } else {
            [leader, challenger]
        })
    }

    pub fn choose(&mut self, clearer: Option<usize>) {
        let Some(pair) = self.pair() else { return };
        self.asked.push(pair);
        let [winner, loser] = if clearer == Some(1) { [pair[1], pair[0]] } else { pair };
        let spread = (self.variance_of_difference(pair) + NOISE * NOISE).sqrt();
        let margin = (self.means[winner] - self.means[loser]) / spread;
        // A tie is a measurement of no difference.
        let (shift, shrink) = match clearer {
            Some(_) => (surprise(margin), (surprise(margin) * (surprise(margin) + margin)).clamp(0.0, 0.95)),
            None => (-margin, 1.0),
        };
        let gains: Vec<f64> =
            self.covariances.iter().map(|row| (row[winner] - row[loser]) / spread).collect();
        for ((mean, row), gain) in self.means.iter_mut().zip(&mut self.covariances).zip(&gains) {
            *mean += shift * gain;
            row.iter_mut().zip(&gains).for_each(|(covariance, other)| *covariance -= shrink * gain * other);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::super::SIZES;
    use super::*;
    use crate::dsp::math::hash_noise;

    fn gaussian(seed: u64, index: u64) -> f64 {
        (0..12).map(|part| hash_noise(seed, 12 * index + part)).sum::<f64>() / 2.0
    }

    /// Each row has a listener's error in per cent for every candidate, and they misjudge each by `noise`.
    /// Returns what they gain on the default head, as a share of what the best choice would.
    fn share_of_the_gain(errors: &[Vec<f64>], noise: f64) -> f64 {
        let (mut gained, mut possible) = (0.0, 0.0);
        for (seed, errors) in (0..).zip(errors.iter().cycle().take(20 * errors.len())) {
            let mut search = Search::new(errors.len() / SIZES.len(), &SIZES, 100.0);
            while let Some(pair) = search.pair() {
                let heard = [0, 1].map(|at| {
                    errors[pair[at]] + noise * gaussian(1000 + seed, (2 * search.round() + at) as u64)
                });
                search.choose(Some(usize::from(heard[1] < heard[0])));
            }
            gained += errors[3] - errors[search.best()];
            possible += errors[3] - errors.iter().copied().fold(f64::MAX, f64::min);
        }
        gained / possible
    }

    /// `AURICLE_FIT_ERRORS` may name a file of such rows from a model of hearing, with commas between the numbers.
    #[test]
    fn listeners_who_choose_with_noise_get_most_of_the_gain() {
        let made_up = |listener: u64| {
            let error = |candidate: usize| {
                let head = (candidate / SIZES.len()) as u64;
                let best_size = 0.08 * gaussian(listener, 99) + 0.04 * gaussian(listener, head);
                let off = (f64::from(SIZES[candidate % SIZES.len()] / 100.0).ln() - best_size) / 0.12;
                32.0 + 2.0 * gaussian(listener, 50 + head) - 6.0 * (-0.5 * off * off).exp()
            };
            (0..6 * SIZES.len()).map(error).collect()
        };
        let row = |line: &str| line.split(',').map(|number| number.parse().unwrap()).collect();
        let errors: Vec<Vec<f64>> = match std::env::var_os("AURICLE_FIT_ERRORS") {
            Some(file) => std::fs::read_to_string(file).unwrap().lines().map(row).collect(),
            None => (0..40).map(made_up).collect(),
        };
        let shares = [0.0, 1.0, 2.0, 4.0, 1000.0].map(|noise| share_of_the_gain(&errors, noise));
        println!(
            "share of the possible gain with noise of 0, 1, 2 and 4 points, and by guessing: {shares:.2?}"
        );
        assert!(shares[1] > 0.7 && shares[2] > 0.5 && shares[4] < 0.3, "{shares:?}");
    }
}
