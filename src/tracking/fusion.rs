//! Makes one pose of the readings so far, with inverted axes and recentring.

use std::time::{Duration, Instant};

use super::dialects::Reading;
use super::rotation::{Angles, Rotation};

const MOST_CAMERAS: usize = 16;
/// A camera that has lost the face stops counting.
const CAMERA_TIMEOUT: Duration = Duration::from_millis(500);

/// Anything that reports the head: the tracker, or one of several cameras.
struct Sensor {
    camera: Option<i64>,
    rotation: Rotation,
    centre: Rotation,
    confidence: f64,
    heard: Instant,
}

#[derive(Default)]
pub struct Fusion {
    sensors: Vec<Sensor>,
    pub inverted: [bool; 3],
}

impl Fusion {
    pub fn take(&mut self, reading: Reading, now: Instant) {
        let camera = if let Reading::Camera { id, .. } = reading { Some(id) } else { None };
        if self.sensors.iter().all(|sensor| sensor.camera != camera) {
            if self.sensors.len() > MOST_CAMERAS {
                self.sensors.retain(|sensor| now - sensor.heard < CAMERA_TIMEOUT);
            }
            if self.sensors.len() <= MOST_CAMERAS {
                self.sensors.push(Sensor {
                    camera,
                    rotation: Rotation::Head([0.0; 3]),
                    centre: Rotation::Head([0.0; 3]),
                    confidence: 1.0,
                    heard: now,
                });
            }
        }
        let Some(sensor) = self.sensors.iter_mut().find(|sensor| sensor.camera == camera) else { return };
        sensor.heard = now;
        match reading {
            Reading::Whole(rotation) => sensor.rotation = rotation,
            Reading::Axis(axis, rotation) => sensor.rotation = sensor.rotation.with_axis(axis, rotation),
            Reading::Camera { angles_deg, confidence, .. } => {
                (sensor.rotation, sensor.confidence) = (Rotation::Head(angles_deg), confidence.max(0.0))
            }
        }
    }

    pub fn recentre(&mut self) {
        self.sensors.iter_mut().for_each(|sensor| sensor.centre = sensor.rotation);
    }

    /// The mean of the sensors, weighted by confidence. `None` if none has any.
    pub fn angles_deg(&self) -> Option<Angles> {
        let newest = self.sensors.iter().map(|sensor| sensor.heard).max()?;
        let (mut first, mut sums, mut total) = (None, [0.0; 3], 0.0);
        for sensor in self
            .sensors
            .iter()
            .filter(|sensor| newest - sensor.heard < CAMERA_TIMEOUT && sensor.confidence > 0.0)
        {
            let angles = sensor
                .rotation
                .head(self.inverted)?
                .seen_from(sensor.centre.head(self.inverted)?)
                .angles_deg();
            // Differences from one of them, so that the mean of 179° and −179° is behind.
            let first = first.get_or_insert(angles);
            (0..3).for_each(|axis| {
                sums[axis] += sensor.confidence * crate::geometry::wrap_deg(angles[axis] - first[axis])
            });
            total += sensor.confidence;
        }
        first.map(|first| [0, 1, 2].map(|axis| first[axis] + sums[axis] / total))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn assert_near(found: Option<Angles>, expected: Angles) {
        assert!(
            found.unwrap().iter().zip(expected).all(|(found, expected)| (found - expected).abs() < 1e-9),
            "{found:?}"
        );
    }

    #[test]
    fn cameras_are_zeroed_one_by_one_and_weighed_by_confidence() {
        let (mut fusion, now) = (Fusion::default(), Instant::now());
        let camera = |id, yaw, confidence| Reading::Camera { id, angles_deg: [yaw, 0.0, 0.0], confidence };
        [camera(1, 45.0, 1.0), camera(2, -45.0, 1.0)]
            .into_iter()
            .for_each(|reading| fusion.take(reading, now));
        fusion.recentre();
        [camera(1, 55.0, 0.75), camera(2, -15.0, 0.25), camera(3, 80.0, 0.0)]
            .into_iter()
            .for_each(|reading| fusion.take(reading, now));
        assert_near(fusion.angles_deg(), [15.0, 0.0, 0.0]);
        fusion.take(camera(2, -15.0, 0.25), now + Duration::from_secs(1));
        assert_near(fusion.angles_deg(), [30.0, 0.0, 0.0]);
    }

    #[test]
    fn a_nod_after_recentring_sideways_is_a_nod() {
        let (mut fusion, now) = (Fusion::default(), Instant::now());
        fusion.take(Reading::Whole(Rotation::Head([90.0, 10.0, 0.0])), now);
        fusion.recentre();
        fusion.take(Reading::Axis(1, Rotation::Head([0.0, 30.0, 0.0])), now);
        assert_near(fusion.angles_deg(), [0.0, 20.0, 0.0]);
        fusion.inverted[1] = true;
        assert_near(fusion.angles_deg(), [0.0, -20.0, 0.0]);
    }
}
