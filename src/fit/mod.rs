//! "Find my ears": comparisons that lead to the head and the ear size that suit a listener best.

mod blind_test;
mod ears;
mod search;
mod sounds;

use std::path::Path;

pub use blind_test::{BlindTest, Place};
pub use ears::{EAR_HEIGHTS_CM, Ears, HEAD_ROUNDS_CM, Source};
pub use search::ROUNDS;
use search::Search;
pub use sounds::{Sound, Sounds};

use crate::folders::{self, file_name};
use crate::hrtf::{BuiltIn, Head};

/// More heads than this could not all be heard in the rounds that there are.
const MOST_FILES: usize = 10;
const SIZES: [f32; 7] = [83.0, 88.0, 94.0, 100.0, 106.0, 113.0, 120.0];

pub struct Fitting {
    sources: Vec<Source>,
    /// What the tape measure gave.
    first: Ears,
    search: Search,
    pub sounds: Sounds,
    /// Files that were left out, each with the reason.
    pub notes: Vec<String>,
}

impl Fitting {
    /// Takes the built-in heads and the SOFA files in `folder`. Of too many, `seed` picks some.
    pub fn new(first: Ears, folder: Option<&Path>, rate_hz: f64, seed: u64) -> Result<Self, String> {
        let (mut sources, mut notes) = (Vec::from(BuiltIn::ALL.map(Source::BuiltIn)), Vec::new());
        let mut files = folder.map(|folder| folders::files_in(folder, "sofa")).unwrap_or_default();
        if files.len() > MOST_FILES {
            notes.push(format!(
                "Of your {} SOFA files, {MOST_FILES} take part. Others will the next time.",
                files.len()
            ));
            blind_test::shuffle(&mut files, seed);
        }
        let mut sounds = Sounds::new(rate_hz).map_err(|error| error.to_string())?;
        for file in files.into_iter().take(MOST_FILES) {
            match Head::load(&file, rate_hz) {
                Ok(head) if head.info().elevations_deg.1 < 45.0 => {
                    notes.push(format!("{} is left out: it has nothing overhead.", file_name(&file)))
                }
                Ok(head) => {
                    sounds.keep(&file, head);
                    sources.push(Source::File(file));
                }
                Err(error) => notes.push(format!("{} is left out: {error}.", file_name(&file))),
            }
        }
        Ok(Self {
            search: Search::new(sources.len(), &SIZES, first.size_percent),
            sources,
            first,
            sounds,
            notes,
        })
    }

    fn ears(&self, candidate: usize) -> Ears {
        Ears {
            source: self.sources[candidate / SIZES.len()].clone(),
            size_percent: SIZES[candidate % SIZES.len()],
            ..self.first
        }
    }

    /// How many comparisons have been made.
    pub fn round(&self) -> usize {
        self.search.round()
    }

    /// The two to compare now, or `None` at the end.
    pub fn pair(&self) -> Option<[Ears; 2]> {
        self.search.pair().map(|pair| pair.map(|candidate| self.ears(candidate)))
    }

    /// Takes which of the pair was clearer, if either was.
    pub fn choose(&mut self, clearer: Option<usize>) {
        self.search.choose(clearer);
    }

    pub fn best(&self) -> Ears {
        self.ears(self.search.best())
    }
}

/// Differs from one run to the next, so that a blind test cannot be learnt.
pub fn fresh_seed() -> u64 {
    std::time::UNIX_EPOCH.elapsed().map_or(0, |time| time.subsec_nanos().into())
}
