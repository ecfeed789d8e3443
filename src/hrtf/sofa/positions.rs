//! Where each measurement was made, as the listener sees it. SOFA's axes end here.

use super::Layout;
use super::container::{Container, Variable};
use crate::geometry::{Orientation, Vector};
use crate::hrtf::HeadError;

/// A place, with the direction that spherical coordinates give even at a radius of 0.
#[derive(Clone, Copy)]
struct Point {
    position: Vector,
    direction: Vector,
}

impl Point {
    /// SOFA has x ahead, y to the left and azimuth positive to the left.
    fn new([first, second, third]: [f64; 3], coordinates: Coordinates) -> Self {
        let Coordinates::Spherical { degrees_per_unit } = coordinates else {
            let position = Vector::new(-second, first, third);
            return Self { position, direction: position };
        };
        let direction = Vector::from_degrees(-first * degrees_per_unit, second * degrees_per_unit);
        Self { position: direction * third, direction }
    }
}

#[derive(Clone, Copy)]
enum Coordinates {
    Cartesian,
    Spherical { degrees_per_unit: f64 },
}

impl Coordinates {
    /// What the variable's Type says, or failing that its Units.
    fn of(variable: &Variable) -> Result<Option<Self>, HeadError> {
        let (kind, units) = (variable.text("Type"), variable.text("Units"));
        let degrees_per_unit = if units.contains("rad") { 1f64.to_degrees() } else { 1.0 };
        match kind.as_str() {
            "cartesian" => Ok(Some(Self::Cartesian)),
            "spherical" => Ok(Some(Self::Spherical { degrees_per_unit })),
            "" if units.contains("deg") || units.contains("rad") => {
                Ok(Some(Self::Spherical { degrees_per_unit }))
            }
            "" => Ok(units.starts_with("met").then_some(Self::Cartesian)),
            _ => {
                Err(HeadError::Unusable(format!("its positions are \"{kind}\", not cartesian or spherical")))
            }
        }
    }
}

/// One point for all measurements, or one for each.
struct Points(Vec<Point>);

impl Points {
    fn at(&self, measurement: usize) -> Point {
        self.0[measurement % self.0.len()]
    }

    fn everywhere(position: Vector) -> Self {
        Self(vec![Point { position, direction: position }])
    }

    fn read(variable: &Variable, count: usize, fallback: Coordinates) -> Result<Self, HeadError> {
        if !matches!(variable.shape[..], [3] | [1, 3]) && variable.shape != [count, 3] {
            return Err(variable.wrong_shape(&format!("there are {count} measurements")));
        }
        let coordinates = Coordinates::of(variable)?.unwrap_or(fallback);
        let numbers = variable.numbers(|number| number)?;
        Ok(Self(numbers.as_chunks().0.iter().map(|&numbers| Point::new(numbers, coordinates)).collect()))
    }

    /// Puts SOFA's default in place of each point that is missing or not finite.
    fn or_default(mut self, default: Vector, name: &str, repairs: &mut Vec<String>) -> Self {
        let is_whole = |point: &Point| point.position.length() < 1e30;
        if !self.0.iter().all(is_whole) {
            repairs.push(format!(
                "{name} holds values that are not finite numbers; the default is used for those."
            ));
        }
        self.0
            .iter_mut()
            .filter(|point| !is_whole(point))
            .for_each(|point| *point = Self::everywhere(default).at(0));
        self
    }
}

/// How the listener or the source is turned in each measurement.
fn orientations(
    file: &Container,
    [view_name, up_name]: [&'static str; 2],
    count: usize,
    repairs: &mut Vec<String>,
) -> Result<Vec<Orientation>, HeadError> {
    let Some(view) = file.optional(view_name)? else { return Ok(vec![Orientation::FRONT]) };
    let views =
        Points::read(&view, count, Coordinates::Cartesian)?.or_default(Vector::AHEAD, view_name, repairs);
    let ups =
        match file.optional(up_name)? {
            // Up follows the view's coordinates, but many files with spherical views leave it at 0, 0, 1.
            Some(up) if !up.numbers(|number| number)?.chunks(3).all(|up| up == [0.0, 0.0, 1.0]) => {
                Points::read(&up, count, Coordinates::of(&view)?.unwrap_or(Coordinates::Cartesian))?
                    .or_default(Vector::UP, up_name, repairs)
            }
            _ => Points::everywhere(Vector::UP),
        };
    let mut repaired = false;
    let all = (0..views.0.len().max(ups.0.len())).map(|index| {
        let ahead = views.at(index).direction;
        Orientation::looking(ahead, ups.at(index).direction).unwrap_or_else(|| {
            repaired = true;
            Orientation::looking(ahead, Vector::UP).unwrap_or(Orientation::FRONT)
        })
    });
    let all = all.collect();
    if repaired {
        repairs.push(format!("{view_name} and {up_name} give no orientation; upright is assumed."));
    }
    Ok(all)
}

/// Each emitter's offset from the source, for each measurement or for all.
fn emitter_offsets(file: &Container, layout: Layout) -> Result<Vec<Points>, HeadError> {
    if layout.emitters == 1 && !file.has("EmitterPosition") {
        return Ok(vec![Points::everywhere(Vector::default())]);
    }
    let variable = file.variable("EmitterPosition")?;
    let columns = match variable.shape[..] {
        [emitters, 3] if emitters == layout.emitters => 1,
        [emitters, 3, columns]
            if emitters == layout.emitters && [1, layout.measurements].contains(&columns) =>
        {
            columns
        }
        // With one emitter the source alone says where the sound is.
        _ if layout.emitters == 1 => return Ok(vec![Points::everywhere(Vector::default())]),
        _ => return Err(variable.wrong_shape(&format!("there are {} emitters", layout.emitters))),
    };
    let coordinates = Coordinates::of(&variable)?.unwrap_or(Coordinates::Cartesian);
    let numbers = variable.finite_numbers()?;
    let points = |emitter: &[f64]| {
        let point =
            |column: usize| Point::new([0, 1, 2].map(|axis| emitter[axis * columns + column]), coordinates);
        Points((0..columns).map(point).collect())
    };
    Ok(numbers.chunks_exact(3 * columns).map(points).collect())
}

/// The direction and the distance in metres of each pair of responses.
pub fn read(
    file: &Container,
    layout: Layout,
    repairs: &mut Vec<String>,
) -> Result<Vec<(Vector, f64)>, HeadError> {
    let count = layout.measurements;
    let source = file.variable("SourcePosition")?;
    if Coordinates::of(&source)?.is_none() {
        repairs.push("SourcePosition has no Type or Units; spherical degrees are assumed.".into());
    }
    source.finite_numbers()?;
    let sources = Points::read(&source, count, Coordinates::Spherical { degrees_per_unit: 1.0 })?;
    let listeners = match file.optional("ListenerPosition")? {
        Some(variable) => Points::read(&variable, count, Coordinates::Cartesian)?.or_default(
            Vector::default(),
            "ListenerPosition",
            repairs,
        ),
        None => Points::everywhere(Vector::default()),
    };
    let heads = orientations(file, ["ListenerView", "ListenerUp"], count, repairs)?;
    let speakers = orientations(file, ["SourceView", "SourceUp"], count, &mut Vec::new())?;
    let emitters = emitter_offsets(file, layout)?;
    let mut places = Vec::with_capacity(layout.pairs());
    let mut without_distance = 0;
    for index in 0..count {
        for emitter in &emitters {
            let (source, head) = (sources.at(index), heads[index % heads.len()]);
            let offset = speakers[index % speakers.len()].to_world(emitter.at(index).position);
            let relative = source.position + offset - listeners.at(index).position;
            places.push(match (relative.unit(), source.direction.unit()) {
                (Some(direction), _) => (head.to_head(direction), relative.length()),
                (None, Some(direction)) if source.position.unit().is_none() => {
                    without_distance += 1;
                    (head.to_head(direction), 1.0)
                }
                _ => {
                    let number = index + 1;
                    let cause =
                        format!("measurement {number} has no direction: its source is where the listener is");
                    return Err(HeadError::Unusable(cause));
                }
            });
        }
    }
    if without_distance > 0 {
        repairs.push(format!("{without_distance} positions have a distance of 0; their angles are used."));
    }
    Ok(places)
}
