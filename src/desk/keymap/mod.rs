//! Which key does what, in each context.

mod key;
#[cfg(test)]
mod tests;

use strum::VariantArray;

pub use key::Key;
pub(super) use key::introduces;

use super::settings::{Entry, Sheet};
use super::{Action, Context};
use crate::input::Error;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Keymap {
    /// In the order of the files. No key appears twice in a context.
    bindings: Vec<Binding>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
struct Binding {
    context: Context,
    action: Action,
    keys: Vec<Key>,
}

impl Keymap {
    pub fn action(&self, context: Context, key: Key) -> Option<Action> {
        self.bindings(context).find(|(_, keys)| keys.contains(&key)).map(|(action, _)| action)
    }

    pub fn keys(&self, context: Context, action: Action) -> &[Key] {
        self.bindings(context).find(|&(bound, _)| bound == action).map_or(&[], |(_, keys)| keys)
    }

    /// The key to show in a hint.
    pub fn key(&self, context: Context, action: Action) -> Option<Key> {
        self.keys(context, action).first().copied()
    }

    pub fn bindings(&self, context: Context) -> impl Iterator<Item = (Action, &[Key])> {
        (self.bindings.iter())
            .filter(move |binding| binding.context == context && !binding.keys.is_empty())
            .map(|binding| (binding.action, &binding.keys[..]))
    }

    /// `lineage` runs from the eldest file to the one that has the last word.
    pub(super) fn read(lineage: &[&Sheet]) -> Result<Keymap, Error> {
        let mut keymap = Keymap { bindings: Vec::new() };
        for sheet in lineage {
            let mut taken: Vec<(Context, Key, Action, &Entry)> = Vec::new();
            for table in sheet.entries() {
                let contexts = Context::VARIANTS.iter().map(|&context| (context.into(), context));
                let (context, entries) = table.section(contexts)?;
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
                                    first.line()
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

fn action(entry: &Entry, context: Context) -> Result<Action, Error> {
    let named = |action: Action| (action.name(), action);
    let anywhere = || Action::VARIANTS.iter().copied().map(named);
    entry.choose_name("action", Action::of(context).map(named)).map_err(|unknown| {
        if let Ok(action) = entry.choose_name("action", anywhere()) {
            let homes: Vec<_> = action.contexts().iter().map(|home| format!("[{home}]")).collect();
            return entry.fault(format!(
                "{action} does nothing in [{context}]; it belongs in {}",
                homes.join(" or ")
            ));
        }
        let turned_round = entry.text().and_then(|text| entry.choose("action", text, anywhere()));
        match (turned_round, entry.name().parse::<Key>()) {
            (Ok(action), Ok(key)) => {
                entry.fault(format!("the action comes first: write {action} = \"{key}\""))
            }
            _ => unknown,
        }
    })
}
