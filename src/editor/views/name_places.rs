//! Finds a place for every dot and every name, so that none hides another.

use std::sync::LazyLock;

use egui::{Align2, Pos2, Rect, Vec2, vec2};

const DOT_SIZE: f32 = 12.0;
const STEP: f32 = 7.5;

/// Ways from a dot, shortest first. Names lie on lines, so that a crowd of them reads as a list.
static OFFSETS: LazyLock<Vec<Vec2>> = LazyLock::new(|| {
    let grid =
        (-40..=40).flat_map(|down| (-60..=60).map(move |across| vec2(across as f32, 2.0 * down as f32)));
    let mut offsets: Vec<Vec2> = grid.map(|steps| STEP * steps).collect();
    offsets.sort_by(|one, other| one.length_sq().total_cmp(&other.length_sq()));
    offsets
});

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Spot {
    /// Where the source is, and where it is drawn.
    pub place: Pos2,
    pub dot: Pos2,
    pub name: Rect,
}

fn square(dot: Pos2) -> Rect {
    Rect::from_center_size(dot, Vec2::splat(DOT_SIZE))
}

/// A name at `at`, on the side away from where it came from.
fn beside(at: Pos2, offset: Vec2, size: Vec2) -> Rect {
    let align = [Align2::RIGHT_CENTER, Align2::CENTER_CENTER, Align2::LEFT_CENTER];
    align[usize::from(offset.x >= 0.0) + usize::from(offset.x > 0.0)].anchor_size(at, size)
}

/// Each source has its place and the size of its name. The `chosen` one stays where it is, and so does any other
/// that nothing covers. The rest move aside, each with its name, to where they were `before` if they can.
pub fn lay_out(
    sources: &[(Pos2, Vec2)],
    chosen: usize,
    (bounds, mut taken): (Rect, Vec<Rect>),
    before: &[Spot],
) -> Vec<Spot> {
    let mut spots: Vec<Spot> =
        sources.iter().map(|&(place, _)| Spot { place, dot: place, name: Rect::NOTHING }).collect();
    let is_free = |area: Rect, taken: &[Rect]| {
        bounds.contains_rect(area) && taken.iter().all(|other| !other.intersects(area))
    };
    let (mut staying, mut moving, mut dots) = (Vec::new(), Vec::new(), Vec::<Rect>::new());
    for index in (chosen..sources.len()).take(1).chain((0..sources.len()).filter(|&index| index != chosen)) {
        let dot = square(sources[index].0).expand(if index == chosen { 7.0 } else { 0.0 });
        if dots.iter().any(|other| other.intersects(dot)) {
            moving.push(index);
        } else {
            staying.push(index);
            dots.push(dot);
        }
    }
    taken.append(&mut dots);
    moving.retain(|&index| {
        let (place, size) = sources[index];
        let is_same = |spot: &&Spot| spot.place == place && (spot.name.size() - size).length() < 0.1;
        let area = |spot: &Spot| spot.name.union(square(spot.dot));
        let kept = before.get(index).filter(is_same).filter(|spot| is_free(area(spot), &taken));
        taken.extend(kept.map(area));
        kept.map(|&spot| spots[index] = spot).is_none()
    });
    for (index, moves) in
        staying.iter().map(|&index| (index, false)).chain(moving.iter().map(|&index| (index, true)))
    {
        let (place, size) = sources[index];
        let candidate = |&offset: &Vec2| {
            let spot = if moves {
                let side = vec2(if offset.x < 0.0 { -STEP } else { STEP }, 0.0);
                Spot { place, dot: place + offset, name: beside(place + offset + side, side, size) }
            } else {
                Spot { place, dot: place, name: beside(place + offset, offset, size) }
            };
            (spot, if moves { spot.name.union(square(spot.dot)) } else { spot.name })
        };
        if let Some((spot, area)) = OFFSETS.iter().map(candidate).find(|found| is_free(found.1, &taken)) {
            spots[index] = spot;
            taken.push(area);
        }
    }
    spots
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dsp::math::hash_noise;

    #[test]
    fn a_pile_stays_as_it_is_when_one_is_dragged_out_of_it() {
        let bounds = Rect::from_min_size(Pos2::ZERO, vec2(520.0, 520.0));
        let mut sources: Vec<(Pos2, Vec2)> =
            (0..20).map(|index| (bounds.center(), vec2(40.0 + index as f32, 14.0))).collect();
        let before = lay_out(&sources, 0, (bounds, Vec::new()), &[]);
        sources[3].0 = Pos2::new(30.0, 400.0);
        let after = lay_out(&sources, 3, (bounds, Vec::new()), &before);
        assert!((1..20).all(|index| (after[index] == before[index]) == (index != 3)));
    }

    #[test]
    fn forty_sources_in_any_crowd_have_dots_and_names_that_nothing_covers() {
        let bounds = Rect::from_min_size(Pos2::ZERO, vec2(520.0, 520.0));
        for seed in 0..60 {
            let chance = |index: u64, part: u64| hash_noise(seed, 3 * index + part) as f32;
            let reach = [0.0, 30.0, 100.0, 230.0][seed as usize % 4];
            let source = |index: u64| {
                let place = bounds.center() + reach * vec2(chance(index, 0), chance(index, 1));
                (place, vec2(60.0 + 35.0 * chance(index, 2), 14.0))
            };
            let sources: Vec<(Pos2, Vec2)> = (0..40).map(source).collect();
            let spots = lay_out(&sources, 7, (bounds, Vec::new()), &[]);
            assert_eq!(spots[7].dot, sources[7].0);
            for (index, spot) in spots.iter().enumerate() {
                assert!(spot.name.is_positive() && bounds.contains_rect(spot.name), "seed {seed}");
                for other in spots.iter().take(index) {
                    let [ours, theirs] = [spot, other].map(|spot| [spot.name, square(spot.dot)]);
                    assert!(
                        ours.iter().all(|one| theirs.iter().all(|other| !one.intersects(*other))),
                        "seed {seed}"
                    );
                }
            }
        }
    }
}
