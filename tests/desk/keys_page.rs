//! Writes `docs/keys.md` from the list of actions and the shipped keymaps.

use std::fmt::Write;

use floorpost::internals::desk::keymap::Keymap;
use floorpost::internals::desk::settings::Settings;
use floorpost::internals::desk::verb::Verb;
use floorpost::internals::desk::{Action, ActionGroup, KeyContext};
use strum::VariantArray;

const INTRODUCTION: &str = "# Keys

Every action, with its keys in each shipped keymap. An action with no key is run by typing its name
after `:`, and `?` searches this list in the workstation. To choose a keymap or change a key, see
[settings](settings.md).

<!-- Written from the list of actions, by the test `keys_page_is_current`. -->
";

pub fn keys_page() -> String {
    let mut settings = Settings::default();
    let names: Vec<String> = settings.keymap_names().map(String::from).collect();
    let keymaps: Vec<Keymap> = (names.iter())
        .filter_map(|name| settings.set_keymap(name).ok().map(|()| settings.keymap().clone()))
        .collect();
    let mut page = String::from(INTRODUCTION);
    let mut table = |heading: String, context: KeyContext, actions: Vec<Action>| {
        let rule = "---|".repeat(names.len() + 2);
        let _ = write!(page, "\n{heading}\n\n| action | {} | does |\n|{rule}\n", names.join(" | "));
        for action in actions {
            let keys = keymaps.iter().map(|keymap| {
                let keys = keymap.keys(context, action).iter().map(|key| format!("`{key}`"));
                keys.collect::<Vec<_>>().join(" ")
            });
            let keys = keys.collect::<Vec<_>>().join(" | ");
            let _ = writeln!(page, "| `{action}` | {keys} | {} |", action.help());
        }
    };
    for &group in ActionGroup::VARIANTS {
        let actions = Action::of(KeyContext::Desk).filter(|action| action.group() == group);
        let name = if group == ActionGroup::Tickets { "Sizes".into() } else { group.to_string() };
        table(format!("## {name} (`[desk]`)"), KeyContext::Desk, actions.collect());
    }
    for (context, heading) in [
        (KeyContext::Ticket, "In a ticket"),
        (KeyContext::Prompt, "On the command line, and in a search or menu"),
        (KeyContext::Popup, "In a story or a report"),
    ] {
        table(format!("## {heading} (`[{context}]`)"), context, Action::of(context).collect());
    }
    page += "\n## Commands\n\n| after `:` | does |\n|---|---|\n";
    for (form, help) in Verb::VARIANTS.iter().map(|verb| verb.usage()) {
        let _ = writeln!(page, "| `{}` | {help} |", form.replace('|', "\\|"));
    }
    page
}
