"""The greatest mean of an envelope under the service conditions."""
