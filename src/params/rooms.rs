//! The table of room types. Its columns are the size, the listener's place, Absorption, Decay, High Cut, Bass Decay,
//! Pre-delay, Reflections and Reverb.

macro_rules! room_types {
    ($($name:literal: $values:expr,)*) => {
        /// Hosts store a type by its place here, so new ones go at the end.
        pub const NAMES: &[&str] = &["Own", $($name),*];
        pub const VALUES: &[[f32; 13]] = &[$($values),*];
    };
}

// No listener is on an axis of symmetry, where both ears would get the same reflections.
#[rustfmt::skip]
room_types! {
    "Booth":        [ 2.0,  2.4,  2.3, 41.0, 37.0, 66.0, 80.0, 0.15, 6000.0, 130.0,  2.0, 0.0,  -4.0],
    "Control Room": [ 5.2,  6.8,  3.0, 42.0, 43.0, 40.0, 72.0, 0.25, 8000.0, 120.0,  6.0, 0.0,  -4.0],
    "Living Room":  [ 4.3,  5.6,  2.5, 38.0, 33.0, 44.0, 45.0, 0.45, 6000.0, 115.0,  5.0, 0.0,   0.0],
    "Bathroom":     [ 2.3,  3.1,  2.5, 39.0, 35.0, 64.0, 10.0, 1.0, 12000.0, 100.0,  2.0, 0.0,   3.0],
    "Live Room":    [ 8.0, 11.0,  4.6, 41.0, 38.0, 35.0, 40.0, 0.7,  9000.0, 110.0, 11.0, 0.0,   0.0],
    "Classroom":    [ 7.4,  9.6,  3.2, 37.0, 42.0, 38.0, 25.0, 0.85, 6000.0, 110.0,  9.0, 0.0,   1.0],
    "Club":         [12.0, 18.0,  4.5, 40.0, 44.0, 36.0, 35.0, 1.1,  5000.0, 135.0, 14.0, 0.0,  -1.0],
    "Recital Hall": [13.0, 22.0,  9.5, 42.0, 45.0, 13.0, 28.0, 1.5,  7000.0, 115.0, 20.0, 0.0,  -2.0],
    "Concert Hall": [20.0, 30.0, 17.0, 42.0, 46.0,  7.0, 28.0, 2.0,  6000.0, 125.0, 28.0, 0.0,  -3.0],
    "Church":       [12.0, 26.0, 14.0, 39.0, 38.0,  9.0, 14.0, 3.2,  4500.0, 120.0, 24.0, 0.0,   0.0],
    "Cathedral":    [17.0, 30.0, 20.0, 41.0, 35.0,  8.0, 10.0, 6.5,  4000.0, 130.0, 38.0, 0.0,   0.0],
    "Outdoors":     [30.0, 30.0, 20.0, 42.0, 39.0,  8.0, 85.0, 1.2,  2500.0,  70.0, 90.0, 0.0, -22.0],
}
