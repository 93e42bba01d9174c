//! The scenario language: parser, runner and transcript.
