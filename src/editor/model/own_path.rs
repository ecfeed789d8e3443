//! Changes to the user's own path.

use std::path::Path;

use super::state::Model;
use crate::geometry::wrap_deg;
use crate::motion::{PathKind, PathPoint, SourcePath};
use crate::params::Param;

fn facings_deg(model: &Model) -> Vec<f64> {
    model.instance.own_path().map(|path| path.facings_deg().to_vec()).unwrap_or_default()
}

/// Stores the points, with their facings if they have any, in the order of their times. Point `index` stays selected.
pub fn store(model: &mut Model, points: Vec<PathPoint>, facings_deg: &[f64], index: usize) {
    let mut numbered: Vec<(usize, PathPoint)> = points.into_iter().enumerate().collect();
    numbered.sort_by(|one, other| one.1.time_s.total_cmp(&other.1.time_s));
    let facings_deg: Vec<f64> =
        numbered.iter().filter_map(|point| facings_deg.get(point.0).copied()).collect();
    let selected =
        numbered.iter().position(|point| point.0 == index).unwrap_or(numbered.len().saturating_sub(1));
    let points: Vec<PathPoint> = numbered.into_iter().map(|point| point.1).collect();
    match (!points.is_empty()).then(|| SourcePath::new(points)?.with_facings(facings_deg)).transpose() {
        Ok(path) => {
            model.point = selected;
            model.edits.bend_path(path);
        }
        Err(error) => model.instance.notify(format!("The path was not changed: {error}.")),
    }
}

pub fn replace(model: &mut Model, points: &[PathPoint], index: usize, point: PathPoint) {
    if point != points[index] {
        store(model, [&points[..index], &[point], &points[index + 1..]].concat(), &facings_deg(model), index);
    }
}

/// Adds a point after the chosen one: at `place`, or else on the way to the next.
pub fn add(model: &mut Model, place: Option<PathPoint>) {
    let mut points = model.instance.own_path().map(|path| path.points().to_vec()).unwrap_or_default();
    let origin = PathPoint { time_s: -1.0, azimuth_deg: -45.0, elevation_deg: 0.0, distance_m: 1.0 };
    let from = points.get(model.point).copied().unwrap_or(origin);
    let beyond = PathPoint { time_s: from.time_s + 2.0, azimuth_deg: from.azimuth_deg + 90.0, ..from };
    let to = points.get(model.point + 1).copied().unwrap_or(beyond);
    let between = PathPoint {
        azimuth_deg: wrap_deg(from.azimuth_deg + wrap_deg(to.azimuth_deg - from.azimuth_deg) / 2.0),
        distance_m: (from.distance_m + to.distance_m) / 2.0,
        ..from
    };
    points.push(PathPoint { time_s: (from.time_s + to.time_s) / 2.0, ..place.unwrap_or(between) });
    let index = points.len() - 1;
    let mut facings_deg = facings_deg(model);
    facings_deg.extend(facings_deg.get(model.point).copied());
    store(model, points, &facings_deg, index);
}

pub fn remove(model: &mut Model, index: usize) {
    let mut points = model.instance.own_path().map(|path| path.points().to_vec()).unwrap_or_default();
    if index < points.len() {
        points.remove(index);
        let kept = facings_deg(model).into_iter().enumerate().filter(|facing| facing.0 != index);
        store(model, points, &kept.map(|facing| facing.1).collect::<Vec<f64>>(), index.saturating_sub(1));
    }
}

pub fn import(model: &mut Model, file: &Path) -> Result<(), String> {
    let path = SourcePath::load(file).map_err(|error| format!("The path was not imported. {error}"))?;
    store(model, path.points().to_vec(), path.facings_deg(), 0);
    if !PathKind::of(&model.edits.settings()).is_own() {
        model.edits.set(&[(Param::Path, PathKind::OwnTimed as usize as f32)]);
    }
    match &path.facing_error {
        Some(cause) => Err(format!("The path was imported without its facing: {cause}.")),
        None => Ok(()),
    }
}

pub fn export(model: &mut Model, file: &Path) -> Result<(), String> {
    let Some(path) = model.instance.own_path() else { return Ok(()) };
    crate::files::write(file, &path.to_csv())
        .map_err(|error| format!("{} was not saved: {error}.", file.display()))
}
