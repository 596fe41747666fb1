"""The pages of the two transfer studies."""
