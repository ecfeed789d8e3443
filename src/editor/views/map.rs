//! Between places around the head and points in the view from above.

use egui::{Pos2, Rect, Vec2, vec2};

use crate::geometry::Vector;
use crate::motion::Position;
use crate::params::Param;

/// The share of the radius inside 0.1 m, where the head is drawn.
pub const HEAD_SHARE: f32 = 0.15;
/// Gives the near distances, where most sources are, more of the view.
const NEAR_EMPHASIS: f32 = 0.8;

#[derive(Clone, Copy)]
pub struct Map {
    /// Where the listener is.
    pub centre: Pos2,
    pub scale: Scale,
}

#[derive(Clone, Copy)]
pub enum Scale {
    /// Every distance fits within a radius.
    Rings(f32),
    /// True to scale. What lies outside the bounds is shown at their edge.
    Plan { points_per_m: f32, bounds: Rect },
}

fn reach(radius: f32, distance_m: f32) -> f32 {
    radius * (HEAD_SHARE + (1.0 - HEAD_SHARE) * Param::Distance.to_fraction(distance_m).powf(NEAR_EMPHASIS))
}

/// A plan shortens what is above or below, but never so far that its distance cannot be dragged.
fn level_share(elevation_deg: f32) -> f32 {
    elevation_deg.to_radians().cos().max(0.05)
}

impl Map {
    pub fn rings(rect: Rect) -> Self {
        let radius = (rect.height() / 2.0 - 30.0).min(rect.width() / 2.0 - 26.0).max(10.0);
        Self { centre: rect.center(), scale: Scale::Rings(radius) }
    }

    pub fn along(self, azimuth_deg: f32, reach: f32) -> Pos2 {
        self.centre + reach * Vec2::angled((azimuth_deg - 90.0).to_radians())
    }

    /// For a place at the height of the ears.
    pub fn point(self, azimuth_deg: f32, distance_m: f32) -> Pos2 {
        self.raised_point(azimuth_deg, 0.0, distance_m)
    }

    pub fn raised_point(self, azimuth_deg: f32, elevation_deg: f32, distance_m: f32) -> Pos2 {
        match self.scale {
            Scale::Rings(radius) => self.along(azimuth_deg, reach(radius, distance_m)),
            Scale::Plan { points_per_m, bounds } => {
                bounds.clamp(self.along(azimuth_deg, points_per_m * distance_m * level_share(elevation_deg)))
            }
        }
    }

    pub fn project(self, Position { direction, distance_m }: Position) -> Pos2 {
        self.raised_point(direction.azimuth_deg() as f32, direction.elevation_deg() as f32, distance_m as f32)
    }

    /// The azimuth and the distance at a point, for a source that keeps its elevation.
    pub fn place(self, point: Pos2, elevation_deg: f32) -> (f32, f32) {
        let offset = (point - self.centre) * vec2(1.0, -1.0);
        let distance_m = match self.scale {
            Scale::Rings(radius) => {
                let share = ((offset.length() / radius - HEAD_SHARE) / (1.0 - HEAD_SHARE)).max(0.0);
                Param::Distance.from_fraction(share.powf(NEAR_EMPHASIS.recip()))
            }
            Scale::Plan { points_per_m, .. } => offset.length() / points_per_m / level_share(elevation_deg),
        };
        (offset.x.atan2(offset.y).to_degrees(), distance_m)
    }

    pub fn position(self, point: Pos2, elevation_deg: f64) -> Position {
        let (azimuth_deg, distance_m) = self.place(point, elevation_deg as f32);
        Position {
            direction: Vector::from_degrees(azimuth_deg.into(), elevation_deg),
            distance_m: distance_m.into(),
        }
    }
}
