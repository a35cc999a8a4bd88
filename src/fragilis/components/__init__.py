"""The laws of hinges, struts and fibres, derived from sections and materials."""
