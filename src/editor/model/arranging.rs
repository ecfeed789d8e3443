//! Spreading the selected sources round the head.

use super::state::Model;
use crate::params::Param;

/// Sources that are nearer together than this are spread over a wider arc.
const LEAST_STEP_DEG: f32 = 20.0;

/// Even steps in the order that they have, over the arc that they take up or `all_round`.
fn even_azimuths_deg(azimuths_deg: &[f32], all_round: bool) -> Vec<f32> {
    let (count, mut order) = (azimuths_deg.len(), Vec::from_iter(0..azimuths_deg.len()));
    order.sort_by(|&one, &other| azimuths_deg[one].total_cmp(&azimuths_deg[other]));
    let gap_before = |place: usize| match place {
        0 => 360.0 + azimuths_deg[order[0]] - azimuths_deg[order[count - 1]],
        _ => azimuths_deg[order[place]] - azimuths_deg[order[place - 1]],
    };
    let Some(first) = (0..count).max_by(|&one, &other| gap_before(one).total_cmp(&gap_before(other))) else {
        return Vec::new();
    };
    let (arc_deg, steps) = (360.0 - gap_before(first), (count - 1).max(1) as f32);
    let step_deg =
        if all_round { 360.0 } else { (arc_deg / steps).max(LEAST_STEP_DEG) }.min(360.0 / count as f32);
    let start_deg = azimuths_deg[order[first]] + 0.5 * (arc_deg - step_deg * steps);
    let mut spread = vec![0.0; count];
    for step in 0..count {
        spread[order[(first + step) % count]] = Param::Azimuth.constrain(start_deg + step_deg * step as f32);
    }
    spread
}

pub fn spread(model: &mut Model, all_round: bool) {
    let tracks = model.members.iter().map(|member| member.instance.clone());
    let selected: Vec<_> = tracks.filter(|track| model.edits.is_selected(track)).collect();
    let azimuths_deg: Vec<f32> = selected.iter().map(|track| track.shown(Param::Azimuth)).collect();
    for (track, azimuth_deg) in selected.iter().zip(even_azimuths_deg(&azimuths_deg, all_round)) {
        model.edits.set_in(track, &[(Param::Azimuth, azimuth_deg)]);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sources_keep_their_order_and_their_middle() {
        assert_eq!(even_azimuths_deg(&[60.0, -60.0, -50.0], false), [60.0, -60.0, 0.0]);
        assert_eq!(even_azimuths_deg(&[-120.0, 100.0, 110.0], false), [-120.0, 100.0, 170.0]);
        assert_eq!(even_azimuths_deg(&[30.0; 3], false), [10.0, 30.0, 50.0]);
        assert_eq!(even_azimuths_deg(&[0.0; 4], true), [-135.0, -45.0, 45.0, 135.0]);
    }
}
