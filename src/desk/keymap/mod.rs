//! Which key does what, in each context.

mod key;
#[cfg(test)]
mod tests;

use strum::VariantArray;

pub use key::Keystroke;
pub(super) use key::starts_sequence;

use super::settings::{Setting, SettingsFile, named};
use super::{Action, KeyContext};
use crate::input::Error;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Keymap {
    /// In the order of the files. No key appears twice in a context.
    bindings: Vec<Binding>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
struct Binding {
    context: KeyContext,
    action: Action,
    keys: Vec<Keystroke>,
}

impl Keymap {
    pub fn action(&self, context: KeyContext, key: Keystroke) -> Option<Action> {
        self.bindings(context).find(|(_, keys)| keys.contains(&key)).map(|(action, _)| action)
    }

    pub fn keys(&self, context: KeyContext, action: Action) -> &[Keystroke] {
        self.bindings(context).find(|&(bound, _)| bound == action).map_or(&[], |(_, keys)| keys)
    }

    /// The key to show in a hint.
    pub fn key(&self, context: KeyContext, action: Action) -> Option<Keystroke> {
        self.keys(context, action).first().copied()
    }

    pub fn bindings(&self, context: KeyContext) -> impl Iterator<Item = (Action, &[Keystroke])> {
        (self.bindings.iter())
            .filter(move |binding| binding.context == context && !binding.keys.is_empty())
            .map(|binding| (binding.action, &binding.keys[..]))
    }

    /// Each file in `ancestry` overrides those before it.
    pub(super) fn read(ancestry: &[&SettingsFile]) -> Result<Keymap, Error> {
        let mut keymap = Keymap { bindings: Vec::new() };
        for file in ancestry {
            let mut taken: Vec<(KeyContext, Keystroke, Action, &Setting)> = Vec::new();
            for table in &file.entries {
                let (context, entries) = table.section(named(KeyContext::VARIANTS))?;
                for entry in entries {
                    let action = action(entry, context)?;
                    let mut keys = Vec::new();
                    for item in entry.items() {
                        let key = item.text()?.parse().map_err(|cause| item.fault(cause))?;
                        match taken.iter().find(|held| (held.0, held.1) == (context, key)) {
                            Some(&(.., other, _)) if other == action => continue,
                            Some(&(.., other, first)) => {
                                return Err(item.fault(format!(
                                    "`{key}` is given to two actions in [{context}]: {action}, \
                                     and {other} on line {}",
                                    first.line
                                )));
                            }
                            None => taken.push((context, key, action, item)),
                        }
                        keys.push(key);
                    }
                    keymap.bind(Binding { context, action, keys });
                }
            }
        }
        Ok(keymap)
    }

    /// Replaces the action's keys, taking each from whichever action had it.
    fn bind(&mut self, new: Binding) {
        let mut replaced = false;
        for old in self.bindings.iter_mut().filter(|old| old.context == new.context) {
            if old.action == new.action {
                old.keys.clone_from(&new.keys);
                replaced = true;
            } else {
                old.keys.retain(|key| !new.keys.contains(key));
            }
        }
        if !replaced {
            self.bindings.push(new);
        }
    }
}

fn action(entry: &Setting, context: KeyContext) -> Result<Action, Error> {
    let anywhere = || named(Action::VARIANTS);
    let homes = |action: Action| action.contexts().iter().map(|home| format!("[{home}]"));
    match entry.choose_name("action", anywhere()) {
        Ok(action) if action.contexts().contains(&context) => Ok(action),
        Ok(action) => {
            let homes = Vec::from_iter(homes(action)).join(" or ");
            Err(entry.fault(format!("{action} does nothing in [{context}]; it belongs in {homes}")))
        }
        _ if let Ok(key) = entry.name.parse::<Keystroke>()
            && let Ok(action) =
                entry.text().and_then(|it| entry.choose("action", it, anywhere())) =>
        {
            Err(entry.fault(format!("the action comes first: write {action} = \"{key}\"")))
        }
        // This fails too, and suggests only an action that works here.
        _ => entry.choose_name("action", Action::of(context).map(|it| (it.into(), it))),
    }
}
