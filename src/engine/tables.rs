//! Everything that is prepared once per sample rate and shared by all renderers.

use std::sync::Arc;

use super::distance::{AirTable, Distances, SphereTable};
use super::pinna::PinnaTable;
use crate::hrtf::{BuiltIn, HOST_RATES_HZ, Head, HeadError, SharedCache, check_rate};

static PREPARED: SharedCache<u64, Tables> = SharedCache::new();

/// Both of HRTF's heads and all engines are ready from the start, so automation that switches between them
/// sounds the same in every bounce.
pub struct Tables {
    pub rate_hz: f64,
    pub heads: [Head; 2],
    pub pinna: PinnaTable,
    pub distances: Distances,
}

impl Tables {
    pub fn shared(rate_hz: f64) -> Result<Arc<Self>, HeadError> {
        check_rate(rate_hz, HOST_RATES_HZ, "the audio's")?;
        PREPARED.get_or_make(rate_hz.to_bits(), || {
            let others = || {
                Ok::<_, HeadError>((
                    BuiltIn::Kemar.prepare(rate_hz)?,
                    PinnaTable::new(rate_hz),
                    SphereTable::new(rate_hz),
                ))
            };
            std::thread::scope(|scope| {
                let helper = std::thread::Builder::new().spawn_scoped(scope, others);
                let ku100 = BuiltIn::Ku100.prepare(rate_hz)?;
                let (kemar, pinna, sphere) =
                    helper.ok().and_then(|helper| helper.join().ok()).unwrap_or_else(others)?;
                Ok(Self {
                    rate_hz,
                    heads: [ku100, kemar],
                    pinna,
                    distances: Distances { sphere, air: AirTable::new(rate_hz) },
                })
            })
        })
    }
}
