//! A blind test of direction, through the chosen ears and the standard ones by turns.

use super::Ears;
use crate::dsp::math::hash_noise;

const REPEATS: usize = 4;
/// A difference that chance makes more often than this is not trusted.
const SIGNIFICANCE: f64 = 0.05;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Place {
    Front,
    Overhead,
    Behind,
}

impl Place {
    pub const ALL: [Self; 3] = [Self::Front, Self::Overhead, Self::Behind];
}

pub struct BlindTest {
    /// The chosen ears, and the standard ones.
    ears: [Ears; 2],
    trials: Vec<(usize, Place)>,
    done: usize,
    right: [usize; 2],
}

pub(super) fn shuffle<T>(items: &mut [T], seed: u64) {
    for last in 1..items.len() {
        items.swap(
            last,
            ((0.5 + 0.5 * hash_noise(seed, last as u64)) * (last + 1) as f64) as usize % (last + 1),
        );
    }
}

/// Fisher's exact test, two-sided: how often scores this far apart come from equally good ears.
fn chance([one, other]: [usize; 2], each: usize) -> f64 {
    let ways = |chosen: usize| {
        (0..chosen).map(|step| each.saturating_sub(step) as f64 / (step + 1) as f64).product::<f64>()
    };
    let weight = |first: usize| ways(first) * ways(one + other - first);
    let as_far = (0..=one + other).filter(|first| first.abs_diff(one + other - first) >= one.abs_diff(other));
    as_far.map(weight).sum::<f64>() / (0..=one + other).map(weight).sum::<f64>()
}

impl BlindTest {
    pub const TRIALS: usize = 2 * Place::ALL.len() * REPEATS;

    pub fn new(chosen: Ears, seed: u64) -> Self {
        let mut trials: Vec<(usize, Place)> =
            (0..Self::TRIALS).map(|trial| (trial % 2, Place::ALL[trial / 2 % 3])).collect();
        shuffle(&mut trials, seed);
        Self { ears: [chosen, Ears::measured(None, None)], trials, done: 0, right: [0; 2] }
    }

    pub fn done(&self) -> usize {
        self.done
    }

    /// What to play now, or `None` at the end.
    pub fn trial(&self) -> Option<(&Ears, Place)> {
        self.trials.get(self.done).map(|&(ears, place)| (&self.ears[ears], place))
    }

    pub fn answer(&mut self, heard: Place) {
        if let Some(&(ears, place)) = self.trials.get(self.done) {
            self.right[ears] += usize::from(heard == place);
            self.done += 1;
        }
    }

    pub fn verdict(&self) -> String {
        let ([chosen, standard], each) = (self.right, Self::TRIALS / 2);
        let meaning = match chance(self.right, each) {
            chance if chance > SIGNIFICANCE => {
                "That difference is too small to trust: it could well be chance."
            }
            _ if chosen > standard => "Your choice is better, by more than chance would explain.",
            _ => "The standard head is better, by more than chance would explain.",
        };
        format!(
            "You placed {chosen} of {each} through your choice and {standard} of {each} through the standard head; guessing gives {}. {meaning}",
            each / 3
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_large_difference_is_trusted() {
        // From scipy.stats.fisher_exact.
        assert!((chance([11, 5], 12) - 0.027_191).abs() < 1e-5 && chance([7, 7], 12) == 1.0);
        for (wrong_answers, verdict) in [(2, "too small to trust"), (8, "Your choice is better")] {
            let (chosen, mut left) = (Ears::measured(Some(60.0), Some(7.0)), wrong_answers);
            let mut test = BlindTest::new(chosen.clone(), 5);
            while let Some((ears, place)) = test.trial() {
                let errs = *ears != chosen && left > 0;
                left -= usize::from(errs);
                test.answer(Place::ALL[(place as usize + usize::from(errs)) % 3]);
            }
            assert!(
                test.verdict().contains(verdict)
                    && test
                        .verdict()
                        .contains(&format!("12 of 12 through your choice and {}", 12 - wrong_answers))
            );
        }
    }
}
