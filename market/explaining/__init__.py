"""Why a provider has its price."""
