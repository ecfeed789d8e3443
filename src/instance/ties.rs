//! How an instance belongs to its mix. All of it is saved, and none of it is needed to make the sound.

use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Ties {
    /// The names of the room and of the listener that it shares with other tracks.
    pub room: Option<String>,
    pub listener: Option<String>,
    /// The user's name for a track that the host does not name.
    pub track_name: String,
    /// What a room type left in Reverb when it became an own room. The next type takes it out again.
    pub reverb_of_type_db: f32,
}
