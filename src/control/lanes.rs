//! The lanes of all parameters, and which of them need looking at.

use std::ops::Index;

use super::lane::Lane;
use crate::params::{COUNT, Param, ParamSet, Settings};

#[repr(C)]
pub struct Lanes {
    pub moving: ParamSet,
    held: ParamSet,
    /// Those that have put the source somewhere else since the last cut.
    pub jumped: ParamSet,
    lanes: [Lane; COUNT],
}

impl Index<Param> for Lanes {
    type Output = Lane;

    #[inline(always)]
    fn index(&self, param: Param) -> &Lane {
        &self.lanes[param as usize]
    }
}

impl Lanes {
    pub fn new(settings: &Settings) -> Self {
        let lane = |param: Param| Lane::new(param, settings.get(param).into());
        let (moving, held, jumped) = Default::default();
        Self { moving, held, jumped, lanes: std::array::from_fn(|index| lane(Param::ALL[index])) }
    }

    #[inline(always)]
    pub fn value(&self, param: Param, now_s: f64) -> f64 {
        self[param].glide.at(now_s)
    }

    /// `change` returns whether it makes the source jump.
    #[inline(always)]
    pub fn change(&mut self, param: Param, change: impl FnOnce(&mut Lane) -> bool) {
        let lane = &mut self.lanes[param as usize];
        if change(lane) {
            self.jumped.insert(param);
        }
        if lane.is_held() {
            self.held.insert(param)
        } else {
            self.held.remove(param)
        }
        self.moving.insert(param);
    }

    #[inline(always)]
    pub fn end_holds(&mut self, now_s: f64) {
        for param in self.held.iter() {
            self.change(param, |lane| lane.end_hold_if_due(now_s));
        }
    }

    /// Those that have moved since the last call.
    #[inline(always)]
    pub fn take_moved(&mut self, now_s: f64) -> ParamSet {
        let moved = self.moving;
        for param in moved.iter() {
            if self[param].glide.is_over(now_s) {
                self.moving.remove(param);
            }
        }
        moved
    }

    pub fn arrive(&mut self, params: ParamSet, now_s: f64) {
        for param in params.iter() {
            self.lanes[param as usize].arrive(now_s);
        }
        (self.held, self.jumped) = (self.held - params, ParamSet::NONE);
    }
}
