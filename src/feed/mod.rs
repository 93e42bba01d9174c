//! What the rest of the market does, as commands: the simulated crowd and recorded days.
