//! The editor's claim on the keyboard, where the host's Tab order never leads a screen reader to it.
//!
//! The editor takes the keyboard from the host's window when that opens, or when the user comes back to it.

use std::time::{Duration, Instant};

/// A reader that is running has found a new window within this time.
const OPENING: Duration = Duration::from_secs(10);
/// For this long, the window manager and the host may still be handing the keyboard about.
const SETTLING: Duration = Duration::from_secs(2);
/// Nothing tells us when the host's window gets the keyboard.
pub const LOOK_EVERY: Duration = Duration::from_millis(200);

/// Until when the keyboard is taken. Later, the host has it because the user has clicked there.
#[derive(Default)]
pub struct Claim(Option<Instant>);

impl Claim {
    pub fn on_opening(now: Instant) -> Self {
        Self(Some(now + OPENING))
    }

    /// For a user who works the editor by its keys.
    pub fn renew(&mut self, now: Instant) {
        self.0 = Some(now);
    }

    pub fn give_up(&mut self) {
        self.0 = None;
    }

    pub fn stands(&self) -> bool {
        self.0.is_some()
    }

    /// Call it while the editor is without the keyboard. Returns whether to take it.
    pub fn takes(&mut self, host_has_it: bool, now: Instant) -> bool {
        self.0 = match host_has_it {
            true => self.0.filter(|&until| now < until).map(|until| until.min(now + SETTLING)),
            false => self.0.map(|_| now + OPENING),
        };
        host_has_it && self.stands()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_outlasts_the_hosts_grab_and_a_visit_elsewhere_but_not_a_click_in_the_host() {
        let start = Instant::now();
        let mut claim = Claim::on_opening(start);
        let looks = [
            (0.0, false, false),
            (5.0, true, true),
            (5.1, true, true),
            (60.0, false, false),
            (60.2, true, true),
            (63.0, true, false),
            (64.0, false, false),
            (64.2, true, false),
        ];
        for (seconds, host_has_it, takes) in looks {
            assert_eq!(
                claim.takes(host_has_it, start + Duration::from_secs_f64(seconds)),
                takes,
                "{seconds}"
            );
        }
    }
}
