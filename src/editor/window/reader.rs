//! What a screen reader asks of the window, from whichever thread its system calls on.

use std::sync::{Arc, Mutex};

use egui::accesskit::{
    ActionHandler, ActionRequest, ActivationHandler, DeactivationHandler, Node, Role, TreeId, TreeInfo,
    TreeUpdate,
};

use super::alarm::Requests;
use crate::sync::lock;

/// For a window that is hidden.
pub fn empty_tree() -> TreeUpdate {
    let (root, mut window) = (egui::accesskit_root_id().accesskit_id(), Node::new(Role::Window));
    window.set_label("Auricle, closed");
    TreeUpdate {
        nodes: vec![(root, window)],
        tree: Some(TreeInfo::new(root)),
        tree_id: TreeId::ROOT,
        focus: root,
    }
}

#[derive(Default)]
struct Asked {
    is_listening: bool,
    actions: Vec<ActionRequest>,
}

#[derive(Clone)]
pub struct Reader {
    asked: Arc<Mutex<Asked>>,
    requests: Requests,
}

impl Reader {
    pub fn new(requests: Requests) -> Self {
        Self { asked: Arc::default(), requests }
    }

    /// Whether one is listening, and its actions since the last call.
    pub fn take(&self) -> (bool, Vec<ActionRequest>) {
        let mut asked = lock(&self.asked);
        (asked.is_listening, std::mem::take(&mut asked.actions))
    }

    fn change(&self, change: impl FnOnce(&mut Asked)) {
        change(&mut lock(&self.asked));
        self.requests.frame();
    }
}

impl ActivationHandler for Reader {
    /// The next frame supplies it.
    fn request_initial_tree(&mut self) -> Option<TreeUpdate> {
        self.change(|asked| asked.is_listening = true);
        None
    }
}

impl DeactivationHandler for Reader {
    fn deactivate_accessibility(&mut self) {
        self.change(|asked| asked.is_listening = false);
    }
}

impl ActionHandler for Reader {
    fn do_action(&mut self, request: ActionRequest) {
        self.change(|asked| asked.actions.push(request));
    }
}
