//! What is undisplayed never reaches another seat's socket.

use serde_json::{Value, json};

use crate::support::{Bot, Home};

/// Each seat's secrets. Their sizes, and no others, have six digits, and their prices are their own.
const SECRETS: [(&str, &str, &[&str]); 3] = [
    ("ann", "dmm", &["buy 110000 XYZ 9.95 cco partial", "buy 120000 XYZ 9.31 cco"]),
    ("bob", "broker", &["buy 210000 XYZ 10.32 d show=100", "sell 220000 XYZ 10.73 onclose d"]),
    ("cat", "member", &["buy 310000 XYZ 9.95 show=100", "buy 320000 XYZ 9.33 hidden"]),
];
const SECRET_PRICES: [(&str, &str); 4] =
    [("ann", "9.31"), ("bob", "10.32"), ("bob", "10.73"), ("cat", "9.33")];

/// The seats whose secrets are in these messages, in a field or in a sentence.
fn owners(messages: &[Value]) -> Vec<&'static str> {
    let text = json!(messages).to_string().replace(",\"", " \"").replace("\\n", " ");
    let numbers = text.split(|c: char| !c.is_ascii_digit() && c != '.' && c != ',');
    // A comma may group thousands, or separate the columns of an export.
    let numbers =
        numbers.flat_map(|run| run.split(',').map(String::from).chain([run.replace(',', "")]));
    let mut owners: Vec<_> = numbers
        .filter_map(|number| match number.trim_end_matches('.').parse::<usize>() {
            Ok(shares @ 100_000..400_000) if shares % 100 == 0 => {
                Some(SECRETS[shares / 100_000 - 1].0)
            }
            _ => SECRET_PRICES.iter().find(|(_, price)| *price == number).map(|(owner, _)| *owner),
        })
        .collect();
    owners.sort_unstable();
    owners.dedup();
    owners
}

/// Asks everything that the protocol lets a seat ask.
fn pry(bot: &mut Bot) {
    let topics = ["market", "depth", "tape", "chart", "orders", "stats", "auction"];
    assert_eq!(
        bot.ask(json!({"type": "subscribe", "symbols": ["XYZ"], "topics": topics}))["type"],
        "accepted"
    );
    for n in 0..25 {
        bot.ask(json!({"type": "why_order", "id": n}));
        bot.ask(json!({"type": "why_trade", "trade": n}));
    }
    for request in [json!({"type": "export"}), json!({"type": "export_scenario", "symbol": "XYZ"})]
    {
        if bot.ask(request)["type"] == "accepted" {
            bot.wait("export");
        }
    }
    bot.settle();
}

#[test]
fn no_seat_is_sent_anothers_cco_reserve_hidden_order_or_discretion() {
    let home = Home::new();
    let others = [("dee", "broker"), ("ada", "admin"), ("eve", "observer")];
    let seats: Vec<_> = SECRETS.iter().map(|&(name, role, _)| (name, role)).chain(others).collect();
    let tokens: Vec<_> = seats.iter().map(|(name, role)| home.grant(name, role)).collect();
    let server = home.serve_quiet("limits = { silence_seconds = 600 }");
    let mut bots: Vec<_> = tokens.iter().map(|token| server.sit(token)).collect();
    bots.iter_mut().for_each(pry);

    bots[3].enter("buy 300 XYZ 9.95");
    bots[3].enter("sell 300 XYZ 10.05");
    for (bot, (_, _, lines)) in bots.iter_mut().zip(SECRETS) {
        lines.iter().for_each(|line| _ = bot.enter(line));
    }
    // These trade by discretion, and then round the wheels of displayed and reserve shares.
    for line in
        ["sell 200 XYZ 9.98", "sell 1500 XYZ 9.95", "buy 200 XYZ 9.95 hidden", "sell 900 XYZ 9.95"]
    {
        bots[3].enter(line);
    }
    bots.iter_mut().for_each(pry);
    assert!(
        bots[1..4].iter().all(|bot| bot.all("fill").count() > 1 && bot.all("story").count() > 1)
    );

    for ((bot, token), (name, role)) in bots.iter_mut().zip(&tokens).zip(seats) {
        bot.heard.extend(server.sit(token).heard);
        let known: &[&str] = match (name, role) {
            (_, "observer") => &["ann", "bob", "cat"],
            ("dee" | "ada", _) => &[],
            _ => &[name],
        };
        for message in &bot.heard {
            // The DMM is shown auction interest in aggregate.
            let aggregate = role == "dmm" && message["type"] == "auction";
            let found = owners(std::slice::from_ref(message));
            assert!(
                aggregate || found.iter().all(|owner| known.contains(owner)),
                "{name} got {message}"
            );
        }
        let found = owners(&bot.heard);
        assert!(known.iter().all(|owner| found.contains(owner)), "{name} saw only {found:?}");
    }
}
