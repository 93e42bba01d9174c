//! Splits a long list of symbols, so that no request is over the size limit.

use crate::protocol::{Request, RequestKind};

/// So many of the longest tickers fit in one message.
const SYMBOLS_PER_MESSAGE: usize = 2_000;

/// A request as messages within the size limit. Only the last carries its ref.
pub fn in_parts(mut request: Request) -> Vec<Request> {
    let mut parts = Vec::new();
    loop {
        let ask = match &mut request.kind {
            RequestKind::Subscribe { symbols, topics } if symbols.len() > SYMBOLS_PER_MESSAGE => {
                let symbols = symbols.drain(..SYMBOLS_PER_MESSAGE).collect();
                RequestKind::Subscribe { symbols, topics: topics.clone() }
            }
            RequestKind::Unsubscribe { symbols, topics } if symbols.len() > SYMBOLS_PER_MESSAGE => {
                let symbols = symbols.drain(..SYMBOLS_PER_MESSAGE).collect();
                RequestKind::Unsubscribe { symbols, topics: topics.clone() }
            }
            _ => break,
        };
        parts.push(ask.into());
    }
    parts.push(request);
    parts
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::protocol::Topic;
    use crate::protocol::wire::MAX_MESSAGE;

    #[test]
    fn a_subscription_to_any_number_of_symbols_fits_the_size_limit() {
        let symbols = (0..5_000).map(|n| format!("{n:016}").parse().unwrap()).collect();
        let parts = in_parts(RequestKind::Subscribe { symbols, topics: Topic::all() }.into());
        let texts: Vec<_> = parts.iter().map(|part| serde_json::to_string(part).unwrap()).collect();
        assert!(texts.iter().all(|text| text.len() <= MAX_MESSAGE));
        assert_eq!(texts.concat().matches("\"000000000000").count(), 5_000);
    }
}
