//! Triangles between the measured directions, which say what to mix for any other direction.

use std::collections::HashMap;

use delaunator::{Point, triangulate};

use super::HeadError;
use crate::dsp::math::hash_noise;
use crate::geometry::Vector;

/// A cube of this many cells a side remembers a triangle to start each search from.
const HINT_CELLS: usize = 16;
const LONGEST_WALK: usize = 20_000;

struct Triangle {
    corners: [u32; 3],
    /// The triangle across the edge that is opposite each corner.
    neighbours: [u32; 3],
}

/// The first vertices are the measurements. Fillers follow, in the holes that these leave.
pub struct Mesh {
    vertices: Vec<Vector>,
    measured: usize,
    triangles: Vec<Triangle>,
    hints: Vec<u32>,
    pub largest_gap_deg: f64,
}

impl Mesh {
    pub fn new(directions: &[Vector]) -> Result<Self, HeadError> {
        let (fillers, largest_gap_deg) = find_holes(directions);
        // Regular grids put many points on one circle. A nudge far below hearing settles the ties.
        let nudged = |(index, vertex): (usize, &Vector)| {
            let noise = |axis: u64| hash_noise(axis, index as u64);
            (*vertex + Vector::new(noise(0), noise(1), noise(2)) * 1e-7).unit().unwrap_or(*vertex)
        };
        let vertices: Vec<Vector> = directions.iter().chain(&fillers).enumerate().map(nudged).collect();
        let triangles = connect(&delaunay(&vertices))
            .ok_or_else(|| HeadError::Unusable("its directions cannot be joined into a surface".into()))?;
        let mut mesh =
            Self { vertices, measured: directions.len(), triangles, hints: Vec::new(), largest_gap_deg };
        let mut triangle = 0;
        for cell in 0..HINT_CELLS.pow(3) {
            let centre = |step: usize| (cell / step % HINT_CELLS) as f64 + 0.5 - HINT_CELLS as f64 / 2.0;
            let centre = Vector::new(centre(HINT_CELLS * HINT_CELLS), centre(HINT_CELLS), centre(1));
            if (centre.length() - HINT_CELLS as f64 / 2.0).abs() < 1.0 {
                triangle = mesh.walk(triangle, centre).0;
            }
            mesh.hints.push(triangle as u32);
        }
        Ok(mesh)
    }

    pub fn measured(&self) -> &[Vector] {
        &self.vertices[..self.measured]
    }

    pub fn fillers(&self) -> &[Vector] {
        &self.vertices[self.measured..]
    }

    /// The three vertices around a unit vector, with weights that sum to 1.
    pub fn locate(&self, direction: Vector) -> [(usize, f32); 3] {
        let cell = |part: f64| (((part + 1.0) * HINT_CELLS as f64 / 2.0) as usize).min(HINT_CELLS - 1);
        let hint =
            self.hints[(cell(direction.x) * HINT_CELLS + cell(direction.y)) * HINT_CELLS + cell(direction.z)];
        let (triangle, volumes) = self.walk(hint as usize, direction);
        let volumes = volumes.map(|volume| volume.max(0.0) + f64::MIN_POSITIVE);
        let total: f64 = volumes.iter().sum();
        [0, 1, 2].map(|corner| {
            (self.triangles[triangle].corners[corner] as usize, (volumes[corner] / total) as f32)
        })
    }

    /// Steps across any edge that has the direction on its far side, until there is none.
    fn walk(&self, mut index: usize, direction: Vector) -> (usize, [f64; 3]) {
        for _ in 0..LONGEST_WALK {
            let triangle = &self.triangles[index];
            let [first, second, third] = triangle.corners.map(|corner| self.vertices[corner as usize]);
            let volumes = [second.cross(third), third.cross(first), first.cross(second)]
                .map(|edge| edge.dot(direction));
            let worst = (0..3).min_by(|&one, &other| volumes[one].total_cmp(&volumes[other])).unwrap_or(0);
            if volumes[worst] >= -1e-14 {
                return (index, volumes);
            }
            index = triangle.neighbours[worst] as usize;
        }
        (index, [1.0; 3])
    }

    /// The share of the sphere that each measurement stands for, among those that have any.
    pub fn solid_angles(&self) -> Vec<(usize, f32)> {
        let mut shares = vec![0.0; self.vertices.len()];
        for (vertex, weight) in
            crate::geometry::even_sphere(1500).flat_map(|direction| self.locate(direction))
        {
            shares[vertex] += weight;
        }
        for filler in 0..self.fillers().len() {
            let share = shares[self.measured + filler];
            self.filler_sources(filler)
                .into_iter()
                .for_each(|(source, weight)| shares[source] += weight * share);
        }
        shares.truncate(self.measured);
        let total: f32 = shares.iter().sum();
        shares.into_iter().map(|share| share / total).enumerate().filter(|(_, share)| *share > 0.0).collect()
    }

    /// The measurements that a filler is made of: the nearer, the more.
    pub fn filler_sources(&self, filler: usize) -> Vec<(usize, f32)> {
        let place = self.fillers()[filler];
        let nearness =
            |(index, direction): (usize, &Vector)| (index, (1.0 - direction.dot(place)).powi(-3) as f32);
        let mut sources: Vec<(usize, f32)> = self
            .measured()
            .iter()
            .enumerate()
            .step_by(self.measured.div_ceil(2000) | 1)
            .map(nearness)
            .collect();
        let total: f32 = sources.iter().map(|source| source.1).sum();
        sources.iter_mut().for_each(|source| source.1 /= total);
        sources
    }
}

/// Points in the holes, placed in mirror pairs, and the radius of the largest hole in degrees.
fn find_holes(directions: &[Vector]) -> (Vec<Vector>, f64) {
    let nearest = |place: Vector, skip: usize| -> f64 {
        let others = directions.iter().enumerate().filter(|(index, _)| *index != skip);
        others.map(|(_, direction)| direction.dot(place)).fold(-1.0, f64::max).min(1.0).acos().to_degrees()
    };
    let mut spacings: Vec<f64> = (0..directions.len())
        .step_by(directions.len().div_ceil(32))
        .map(|at| nearest(directions[at], at))
        .collect();
    spacings.sort_by(f64::total_cmp);
    // With no hole above 65°, the triangles are sure to surround the centre.
    let widest_deg = (1.5 * spacings[spacings.len() / 2]).clamp(28.0, 65.0);
    let rings = (-5..=5).flat_map(|row| (0..=12).flat_map(move |column| [(column, row), (-column, row)]));
    let mut probes: Vec<(Vector, f64)> = ([(0, 6), (0, -6)].into_iter().chain(rings))
        .map(|(column, row)| Vector::from_degrees(15.0 * f64::from(column), 15.0 * f64::from(row)))
        .map(|place| (place, nearest(place, usize::MAX)))
        .collect();
    let largest_gap_deg = probes.iter().map(|probe| probe.1).fold(0.0, f64::max);
    let mut fillers = Vec::new();
    // The first of equal gaps wins, whatever rounding says, so that one grid always gets one filling.
    let widest = |probes: &[(Vector, f64)]| {
        (0..probes.len()).rev().max_by_key(|&at| (probes[at].1 * 7.0).round() as i32)
    };
    while let Some(index) = widest(&probes).filter(|&index| probes[index].1 > widest_deg + 0.01) {
        let pair = [probes[index], probes[index ^ 1]];
        for (side, (place, gap_deg)) in pair.into_iter().enumerate() {
            if gap_deg > widest_deg + 0.01 && (side == 0 || place.dot(pair[0].0) < 0.999) {
                fillers.push(place);
                probes
                    .iter_mut()
                    .for_each(|probe| probe.1 = probe.1.min(probe.0.angle_rad(place).to_degrees()));
            }
        }
    }
    (fillers, largest_gap_deg)
}

/// Stereographic projection keeps circles, so a flat Delaunay triangulation is one on the sphere too.
/// The last vertex is the pole of the projection, and is joined to the rim of the others.
fn delaunay(vertices: &[Vector]) -> Vec<[u32; 3]> {
    let Some((&pole, others)) = vertices.split_last() else { return Vec::new() };
    let (across, along) = (pole.perpendicular(), pole.cross(pole.perpendicular()));
    let project = |&vertex: &Vector| {
        let scale = 2.0 / (vertex - pole).dot(vertex - pole);
        Point { x: vertex.dot(across) * scale, y: vertex.dot(along) * scale }
    };
    let flat = triangulate(&others.iter().map(project).collect::<Vec<Point>>());
    let mut triangles: Vec<[usize; 3]> = flat.triangles.as_chunks().0.to_vec();
    for edge in (0..flat.halfedges.len()).filter(|&edge| flat.halfedges[edge] == delaunator::EMPTY) {
        triangles.push([flat.triangles[delaunator::next_halfedge(edge)], flat.triangles[edge], others.len()]);
    }
    let volume = |&[a, b, c]: &[usize; 3]| vertices[a].cross(vertices[b]).dot(vertices[c]);
    if triangles.iter().map(volume).sum::<f64>() < 0.0 {
        triangles.iter_mut().for_each(|triangle| triangle.swap(0, 1));
    }
    triangles.into_iter().map(|triangle| triangle.map(|corner| corner as u32)).collect()
}

/// `None` unless the triangles close up.
fn connect(triangles: &[[u32; 3]]) -> Option<Vec<Triangle>> {
    let edges = |[a, b, c]: [u32; 3]| [(b, c), (c, a), (a, b)];
    let owners: HashMap<(u32, u32), u32> =
        (0..).zip(triangles).flat_map(|(index, &corners)| edges(corners).map(|edge| (edge, index))).collect();
    let connected = triangles.iter().map(|&corners| {
        let [first, second, third] = edges(corners).map(|(from, to)| owners.get(&(to, from)).copied());
        Some(Triangle { corners, neighbours: [first?, second?, third?] })
    });
    connected.collect::<Option<Vec<Triangle>>>().filter(|all| !all.is_empty())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::even_sphere;

    #[test]
    fn weights_point_back_at_the_direction_on_any_grid() {
        let ring = |count: usize, elevation: f64| {
            (0..count).map(move |at| Vector::from_degrees(360.0 * at as f64 / count as f64, elevation))
        };
        let grids: [Vec<Vector>; 5] = [
            vec![Vector::AHEAD],
            ring(2, 0.0).collect(),
            ring(360, 0.0).collect(),
            (-4..9).flat_map(|row| ring(72, 10.0 * f64::from(row))).collect(),
            even_sphere(5000).collect(),
        ];
        for grid in grids {
            let mesh = Mesh::new(&grid).unwrap();
            for direction in even_sphere(777) {
                let parts =
                    mesh.locate(direction).map(|(vertex, weight)| mesh.vertices[vertex] * weight.into());
                let mixed = (parts[0] + parts[1] + parts[2]).unit().unwrap();
                assert!(mixed.angle_rad(direction) < 1e-5, "{} directions", grid.len());
            }
        }
    }
}
