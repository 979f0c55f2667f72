<template>
  <a hidden></a>
</template>

<script>
module.exports = {
  watch: {
    view(file) {
      const bytes = Uint8Array.from(atob(file.content), character => character.charCodeAt(0));
      URL.revokeObjectURL(this.$el.href);
      this.$el.href = URL.createObjectURL(new Blob([bytes], { type: "application/octet-stream" }));
      this.$el.download = file.name;
      this.$el.click();
    },
  },
};
</script>
